"""Prints the seconds that SigProfilerAssignment takes on all cores, without its plots.

Usage: time_sigprofiler.py COUNTS.tsv OUT
"""

import sys
import time
from pathlib import Path

import pandas
from SigProfilerAssignment import Analyzer


def main() -> None:
    counts, out = map(Path, sys.argv[1:])
    out.mkdir(exist_ok=True)
    table = pandas.read_csv(counts, sep="\t", index_col=0).T.sort_index()
    table.to_csv(out / "counts.txt", sep="\t", index_label="MutationType")
    start = time.perf_counter()
    Analyzer.cosmic_fit(str(out / "counts.txt"), str(out), make_plots=False, export_probabilities=False)
    print(f"\n{time.perf_counter() - start}")


if __name__ == "__main__":
    main()
