"""What a run gives."""

from __future__ import annotations

import json
import os
import pathlib
import shutil
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from . import _native, _notebook
from ._progress import Listener
from ._settings import Path

Columns = list[tuple[str, list[str] | list[bool | None] | tuple[str, bytes]]]


@dataclass(frozen=True)
class Prior:
    """What a run learned about its population, for `prior` or `borrow`. Unlike a `Result`, it pickles."""

    files: dict[str, bytes] = field(repr=False)
    """The content of `prior.json` and of its catalogues, by name."""


class Predictor:
    """All of a finished fit that `predict` needs. Unlike a `Result`, it pickles."""

    def __init__(self, native: _native.Predictor) -> None:
        self._native = native

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, content: bytes) -> None:
        self._native = _native.Predictor(content)


class Result:
    """A finished run. Each of its `tables` is an attribute: a DataFrame with the rows and columns of the TSV file."""

    summary: dict[str, Any]
    """The content of `summary.json`."""
    settings: dict[str, Any]
    """The configuration, with every default settled."""
    notices: list[str]
    """How the inputs were read, what was chosen for them, and any warnings."""
    tables: list[str]
    """The names of its tables, such as `exposures`, `samples`, `weights` and `signatures`."""

    def __init__(self, fitted: _native.Fitted) -> None:
        self._fitted = fitted
        self._frames: dict[str, pd.DataFrame] = {}
        self.summary, self.settings = json.loads(fitted.facts())
        self.notices, self.tables = fitted.notices(), fitted.tables()

    @property
    def folder(self) -> pathlib.Path | None:
        """Where it lies, unless that is in memory."""
        return self._fitted.folder()

    @property
    def converged(self) -> bool:
        """Whether the chains met the stopping rule's targets. If not, `summary["faults"]` says which they missed."""
        return bool(self.summary["converged"])

    @property
    def settled(self) -> bool:
        """Whether the chains agree on their predictions, and more sweeps would not change them."""
        return bool(self.summary["settled"])

    @property
    def predictor(self) -> Predictor:
        """What `predict` needs of a `fit`, in a form that pickles."""
        return Predictor(self._fitted.predictor(Listener()))

    @property
    def exposures(self) -> pd.DataFrame:
        """A row for each sample and component: its share with a 95 % interval, and in an attribution, the call."""
        return self.table("exposures")

    @property
    def prior(self) -> Prior:
        """What other samples can be held to, or borrow. Only a run with a catalogue has one."""
        files = dict(self._fitted.prior_files(Listener()))
        if not files:
            raise ValueError("this run has no catalogue, and so no prior to pass on")
        return Prior(files)

    @property
    def methods(self) -> str:
        """The text of `methods.md`: what was done, as a paragraph for a paper."""
        return self._fitted.methods(Listener())

    def table(self, name: str) -> pd.DataFrame:
        """One of its `tables`."""
        if name not in self.tables:
            raise ValueError(f"`name` is {name!r}, but this run's tables are {', '.join(self.tables)}")
        if name not in self._frames:
            self._frames[name] = as_frame(self._fitted.table(name, Listener()))
        return self._frames[name]

    def to_arviz(self) -> Any:
        """The draws of the global quantities and of the exposures, as InferenceData, or from ArviZ 1 as a DataTree.

        Under a fixed prior each tumour's draws are made again, and thinned to as many as the quickest tumour needed.
        """
        import arviz

        parameters, exposures = self._fitted.draws(Listener())
        values, chains, table = np.frombuffer(exposures, "f4"), self.summary["chains"], self.exposures
        shape = (chains, values.size // (chains * len(table)))
        width = self.summary["components"][0]
        coordinates = {"sample": table["sample"][::width].tolist(), "component": table["component"][:width].tolist()}
        posterior = {name: np.reshape(draws, shape) for name, draws in parameters}
        posterior["exposures"] = values.reshape(-1, width, *shape).transpose(2, 3, 0, 1)
        axes = {"coords": coordinates, "dims": {"exposures": list(coordinates)}}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=posterior, **axes)
        return arviz.from_dict({"posterior": posterior}, **axes)

    def report(self, path: Path) -> pathlib.Path:
        """Write the report, one HTML page that works offline, and return its path."""
        pathlib.Path(path).write_text(self._fitted.report(Listener()), encoding="utf-8")
        return pathlib.Path(path)

    def save(self, folder: Path, *, overwrite: bool = False) -> pathlib.Path:
        """Write the run folder that `out` would have, and return its path.

        A run that lies in a folder already is copied, and never over another.
        """
        if self.folder is None:
            self._fitted.save(os.fspath(folder), overwrite, Listener())
        elif os.path.exists(folder):
            raise ValueError(f"`folder` exists, and this run already lies in {self.folder}")
        else:
            self._fitted.check()
            shutil.copytree(self.folder, folder)
        return pathlib.Path(folder)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = vars(self).get("tables", [])
        if name not in tables:
            raise AttributeError(f"this run has no `{name}`; its tables are {', '.join(tables)}")
        return self.table(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def __repr__(self) -> str:
        return f"<mbn.Result: {_notebook.headline(self.summary)}>"

    def _repr_html_(self) -> str:
        return _notebook.as_html(self.summary, self.exposures, self.notices, self.tables)


def as_frame(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {name: cells if isinstance(cells, list) else np.frombuffer(cells[1], cells[0]) for name, cells in columns}
    )
