"""A run's figures, as files."""

from __future__ import annotations

import json
import os
import pathlib
from collections.abc import Sequence
from typing import Any

from . import _native
from ._commands import as_path
from ._progress import Listener
from ._request import is_path, name_metadata
from ._result import Result
from ._settings import Path
from ._tables import Supplied


def plot(
    run: Result | Path,
    out: Path,
    *,
    sample: str | Sequence[str] = (),
    all_samples: bool = False,
    by: str | None = None,
    metadata: Any = None,
    encoding: str | None = None,
    format: str | Sequence[str] = ("svg", "pdf", "png"),
    overwrite: bool = False,
) -> list[pathlib.Path]:
    """Write the figures of a result, or of the folder of a run, a comparison or a prediction. Return their files.

    `by` groups the activities by a column of `metadata`, a DataFrame or a file, or else of the run's own.
    """
    if not (is_path(run) or isinstance(run, Result)):
        raise TypeError(f"`run` must be a Result or a folder, not {type(run).__name__}")
    samples = [sample] if isinstance(sample, str) else list(sample)
    formats = format.split(",") if isinstance(format, str) else list(format)
    tables: list[tuple[str, Supplied]] = []
    given = {"metadata": name_metadata(metadata, tables), "encoding": encoding}
    settings = json.dumps({name: value for name, value in given.items() if value is not None})
    request = _native.Plotting(as_path(out, "out"), (samples, all_samples, by), settings, tables, formats, overwrite)
    if isinstance(run, Result):
        return run._fitted.plot(request, Listener())
    return request.of_folder(os.fspath(run), Listener())
