"""Mutational signatures and deep Bayesian models of counts: DataFrames in, DataFrames out.

>>> run = mbn.attribute(frame, seed=3)
>>> run.exposures

Each function is the command of the same name, takes its settings as keyword arguments, and gives the same numbers.
"""

from ._commands import Counted, attribute, count, discover, fit, load, resume
from ._compare import Comparison, compare
from ._native import VERSION as __version__
from ._plot import plot
from ._predict import Prediction, predict
from ._progress import ConvergenceWarning, DataWarning
from ._result import Predictor, Prior, Result
from ._settings import Settings
from ._sweep import Sweep, sweep

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "Counted",
    "DataWarning",
    "Prediction",
    "Predictor",
    "Prior",
    "Result",
    "Settings",
    "Sweep",
    "__version__",
    "attribute",
    "compare",
    "count",
    "discover",
    "fit",
    "load",
    "plot",
    "predict",
    "resume",
    "sweep",
]
