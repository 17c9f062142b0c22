"""Progress on standard error, and the engine's notices as warnings."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Self

BAR_WIDTH = 30
SECONDS_BETWEEN_DRAWINGS = 0.1


class ConvergenceWarning(UserWarning):
    """The chains of a run have not converged, so its intervals are not to be trusted."""


class DataWarning(UserWarning):
    """Something about the data or the catalogue needs a look."""


class Listener:
    """Draws a bar on one line, which a terminal and Jupyter both redraw in place."""

    def __init__(self, shown: bool | None = False) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._shown = is_watched if shown is None else shown
        self._name, self._steps, self._width = "", 1, 0
        self._began = self._drawn = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write("")

    def notice(self, text: str) -> None:
        # The result keeps the others, and this one cannot wait for it.
        if "GB of memory" in text:
            warnings.warn(f"{text} (give `out`)", DataWarning, stacklevel=4)

    def begin(self, name: str, steps: int) -> None:
        self._name, self._steps, self._began = name, max(steps, 1), time.monotonic()

    def progress(self, done: int) -> None:
        now, share = time.monotonic(), min(done / self._steps, 1.0)
        if self._shown and share > 0 and now - self._drawn >= SECONDS_BETWEEN_DRAWINGS:
            left = (now - self._began) * (1 - share) / share
            self._write(f"{self._name} [{'#' * int(BAR_WIDTH * share):-<{BAR_WIDTH}}] {share:.0%}, {left:.0f} s left")
            self._drawn = now

    def _write(self, line: str) -> None:
        print(f"\r{line:<{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


def warn_of(notices: Iterable[str], stacklevel: int) -> None:
    for notice in notices:
        if notice.startswith("warning: "):
            warnings.warn(notice.removeprefix("warning: "), DataWarning, stacklevel=stacklevel + 1)
