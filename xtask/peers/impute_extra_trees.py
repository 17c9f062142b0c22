"""Imputes with scikit-learn's IterativeImputer on extra trees, fits a Cox model, and prints the CPU seconds of both.

Usage: impute_extra_trees.py COLUMNS.toml FITTED.csv NEW.csv OUT

It writes OUT/fitted and OUT/new, with the columns of mbn's `imputed.tsv` and `survival.tsv` that it can fill. Numbers
enter as ranks, ordinals as their places, and categories as indicators.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomllib
from lifelines import CoxPHFitter
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

HEADINGS = ["sample", "column", "level", "probability", "q025", "q50", "q975"]


class Coding:
    """Each column as one or more numbers from 0 to 1."""

    def __init__(self, columns: dict[str, Any], fitted: pd.DataFrame) -> None:
        self.numbers = {name: np.sort(fitted[name].dropna().astype(float)) for name in columns.get("real", [])}
        self.ordinals: dict[str, list[str]] = columns.get("ordinal", {})
        self.categories = {name: sorted(set(fitted[name].dropna())) for name in columns.get("categorical", [])}

    def encode(self, table: pd.DataFrame) -> pd.DataFrame:
        coded = {}
        for name, known in self.numbers.items():
            ends = [np.searchsorted(known, table[name].astype(float), side) for side in ("left", "right")]
            coded[name] = pd.Series(np.mean(ends, axis=0) / len(known), table.index).mask(table[name].isna())
        for name, levels in self.ordinals.items():
            coded[name] = table[name].map(dict(zip(levels, np.linspace(0, 1, len(levels)), strict=True)))
        for name, levels in self.categories.items():
            for level in levels[1:]:
                coded[f"{name}={level}"] = table[name].eq(level).astype(float).mask(table[name].isna())
        return pd.DataFrame(coded)

    def decode(self, name: str, guess: pd.Series) -> list[dict[str, Any]]:
        if name in self.numbers:
            return [{"q50": np.quantile(self.numbers[name], guess[name], method="inverted_cdf")}]
        if name in self.ordinals:
            levels = self.ordinals[name]
            weights = np.clip(1 - np.abs(guess[name] * (len(levels) - 1) - np.arange(len(levels))), 0, None)
        else:
            levels = self.categories[name]
            weights = np.array([0.0, *(guess[f"{name}={level}"] for level in levels[1:])])
            weights[0] = max(0.0, 1 - weights.sum())
        return [
            {"level": level, "probability": own / weights.sum()} for level, own in zip(levels, weights, strict=True)
        ]


def main() -> None:
    columns, out = tomllib.loads(Path(sys.argv[1]).read_text()), Path(sys.argv[4])
    fitted, new = (pd.read_csv(path, dtype=str, index_col=columns["id"]) for path in sys.argv[2:4])
    start, coding = time.process_time(), Coding(columns, fitted)
    trees = ExtraTreesRegressor(50, min_samples_leaf=5, max_features=0.5, random_state=0)
    imputer = IterativeImputer(trees, max_iter=4, random_state=0).set_output(transform="pandas")
    completed = {"fitted": imputer.fit_transform(coding.encode(fitted)), "new": imputer.transform(coding.encode(new))}
    curves = []
    for duration, event in columns.get("censored", {}).items():
        known = completed["fitted"].join(fitted[[duration, event]].astype(float))
        survival = CoxPHFitter(penalizer=0.05).fit(known, duration, event).predict_survival_function(completed["new"])
        curves.append(pd.DataFrame({"sample": new.index, "column": duration, "probability": survival.mean().array}))
    print(time.process_time() - start)

    for part, table in [("fitted", fitted), ("new", new)]:
        rows = [
            {"sample": patient, "column": name} | row
            for name in [*coding.numbers, *coding.ordinals, *coding.categories]
            for patient in table.index[table[name].isna()]
            for row in coding.decode(name, completed[part].loc[patient].clip(0, 1))
        ]
        (out / part).mkdir(parents=True, exist_ok=True)
        pd.DataFrame(rows, columns=HEADINGS).to_csv(out / part / "imputed.tsv", sep="\t", index=False)
    if curves:
        pd.concat(curves).to_csv(out / "new/survival.tsv", sep="\t", index=False)


if __name__ == "__main__":
    main()
