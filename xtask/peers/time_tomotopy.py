"""Prints the seconds of one sweep of tomotopy's LDA on one thread.

Usage: time_tomotopy.py COUNTS.tsv COMPONENTS ETA SWEEPS
"""

import csv
import sys
import time

import tomotopy


def main() -> None:
    path, components, eta, sweeps = sys.argv[1:]
    model = tomotopy.LDAModel(k=int(components), eta=float(eta), seed=1)
    with open(path, newline="") as file:
        rows = csv.reader(file, delimiter="\t")
        features = next(rows)[1:]
        for _, *counts in rows:
            cells = (cell for cell in zip(features, counts) if cell[1] != "0")
            model.add_doc([feature for feature, count in cells for _ in range(int(count))])
    model.train(0, workers=1)
    start = time.perf_counter()
    model.train(int(sweeps), workers=1)
    print((time.perf_counter() - start) / int(sweeps))


if __name__ == "__main__":
    main()
