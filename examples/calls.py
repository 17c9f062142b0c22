"""Prints the signatures that are called in one tumour of a finished attribution.

Usage: calls.py RUN SAMPLE
"""

import csv
import sys
from pathlib import Path


def main(run: str, sample: str) -> None:
    with (Path(run) / "exposures.tsv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["sample"] == sample]
    if not rows:
        sys.exit(f"{run} has no sample {sample}")
    for row in sorted((row for row in rows if row["present"] == "true"), key=lambda row: -float(row["mean"])):
        share, low, high, present = (float(row[column]) for column in ("mean", "q025", "q975", "p_present"))
        print(f"{row['component']:8}{share:4.0%} ({low:.0%} to {high:.0%}), p_present {present:.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
