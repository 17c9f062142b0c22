"""Prints the CPU seconds and the held-out perplexity of tomotopy's LDA on one thread, after each number of sweeps.

Usage: fit_tomotopy.py TRAIN.tsv TEST.tsv COMPONENTS ETA SWEEPS... [--new NEW.tsv NEW_TEST.tsv]

As mbn does, it averages the predictions over the second half of the sweeps. Only the sweeps are timed. A last line has
the same for any new documents, by `infer` at its defaults.
"""

import argparse
import csv
import sys
import time

import numpy as np
import tomotopy

DRAWS = 10


def read(path: str) -> np.ndarray:
    with open(path, newline="") as file:
        rows = csv.reader(file, delimiter="\t")
        next(rows)
        return np.array([np.array(row[1:], dtype=np.int32) for row in rows])


def words(counts: np.ndarray) -> list[str]:
    return [str(feature) for feature in np.flatnonzero(counts) for _ in range(counts[feature])]


def perplexity(test: np.ndarray, predicted: np.ndarray) -> float:
    totals = test.sum(axis=1)
    return float(np.exp(-((test * np.log(predicted)).sum(axis=1)[totals > 0] / totals[totals > 0]).mean()))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("tables", nargs=2, type=read)
    parser.add_argument("components", type=int)
    parser.add_argument("eta", type=float)
    parser.add_argument("sweeps", nargs="+", type=int)
    parser.add_argument("--new", nargs=2, type=read)
    arguments = parser.parse_args()
    train, test = arguments.tables
    model = tomotopy.LDAModel(k=arguments.components, eta=arguments.eta, seed=1)
    for counts in train:
        model.add_doc(words(counts))
    model.train(0, workers=1)
    # Words are numbered as they were in the table, and tomotopy has an order of its own.
    features = np.array(model.used_vocabs, dtype=int)
    if len(features) < train.shape[1] or not train.any(axis=1).all():
        sys.exit("every document and every word needs a count in the training part")
    done, seconds = 0, 0.0
    for sweeps in arguments.sweeps:
        predicted = np.zeros(test.shape)
        for stop in np.linspace(sweeps // 2, sweeps, DRAWS + 1)[1:].astype(int):
            start = time.process_time()
            model.train(int(stop) - done, workers=1)
            done, seconds = int(stop), seconds + time.process_time() - start
            topics = np.array([model.get_topic_word_dist(topic) for topic in range(model.k)])
            predicted += np.array([document.get_topic_dist() for document in model.docs]) @ topics / DRAWS
        print(seconds, perplexity(test[:, features], predicted))
    if not arguments.new:
        return
    new, new_test = arguments.new
    documents, start = [model.make_doc(words(counts)) for counts in new], time.process_time()
    shares, _ = model.infer(documents, workers=1)
    print(time.process_time() - start, perplexity(new_test[:, features], np.array(shares) @ topics))


if __name__ == "__main__":
    main()
