"""Writes SigProfilerAssignment's exposures as a gzipped table, headed by its version and the call.

Usage: assign_sigprofiler.py COUNTS.tsv SCRATCH EXPOSURES.tsv.gz
"""

import gzip
import sys
from importlib.metadata import version
from pathlib import Path

import pandas
from SigProfilerAssignment import Analyzer

# The paper's catalogue. The other two only leave out files that nothing here reads.
OPTIONS = {"cosmic_version": 3.3, "make_plots": False, "export_probabilities": False}


def main() -> None:
    counts, scratch, out = map(Path, sys.argv[1:])
    scratch.mkdir(exist_ok=True)
    table = pandas.read_csv(counts, sep="\t", index_col=0).T.sort_index()
    table.to_csv(scratch / "counts.txt", sep="\t", index_label="MutationType")
    Analyzer.cosmic_fit(str(scratch / "counts.txt"), str(scratch), **OPTIONS)
    activities = scratch / "Assignment_Solution" / "Activities" / "Assignment_Solution_Activities.txt"
    arguments = ", ".join(f"{key}={value}" for key, value in OPTIONS.items())
    heading = (
        f"# program: SigProfilerAssignment {version('SigProfilerAssignment')}\n"
        f"# call: cosmic_fit on wgs_train.tsv.gz with {arguments}\n"
        "# command: cargo xtask sigprofiler\n"
    )
    partial = scratch / out.name
    partial.write_bytes(gzip.compress((heading + activities.read_text()).encode(), mtime=0))
    partial.replace(out)


if __name__ == "__main__":
    main()
