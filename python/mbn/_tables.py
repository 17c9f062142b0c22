"""Hands tables to the engine, whose reader of files recognises their layout and channels."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

Cells = tuple[list[int], list[list[str]], bytes, bytes, bytes]
Supplied = bytes | Cells


def supply(table: Any, argument: str, by_column: bool) -> Supplied:
    """`by_column` says that a setting names columns, so a frame must go as a table rather than as a matrix."""
    if isinstance(table, pd.Series):
        table = table.to_frame(name="sample1" if table.name is None else table.name).T
    if isinstance(table, pd.DataFrame):
        return _from_pandas(table, argument, by_column)
    if hasattr(table, "write_csv"):
        if by_column or not all(kind.is_numeric() for kind in table.dtypes):
            return str(table.write_csv(separator="\t")).encode()
        return _cells(table.to_numpy(), argument, (), table.columns)
    if hasattr(table, "obs_names"):
        matrix = table.X.to_memory() if hasattr(table.X, "to_memory") else table.X
        return _cells(matrix, argument, table.obs_names, table.var_names)
    if isinstance(table, np.ndarray) or hasattr(table, "tocoo"):
        return _cells(table, argument, (), ())
    raise TypeError(
        f"`{argument}` must be a path, a DataFrame, an array, a sparse matrix or an AnnData, not {type(table).__name__}"
    )


def _from_pandas(frame: pd.DataFrame, argument: str, by_column: bool) -> Supplied:
    if frame.columns.nlevels > 1:
        raise ValueError(f"`{argument}` has several levels of column labels; join them into one")
    if by_column or frame.index.nlevels > 1 or not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        # Beside columns of labels, an index of unnamed numbers only counts the rows.
        counts_rows = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
        return str(frame.to_csv(sep="\t", index=not counts_rows, na_rep="NaN")).encode()
    is_sparse = frame.shape[1] > 0 and all(getattr(kind, "fill_value", None) == 0 for kind in frame.dtypes)
    values = frame.sparse.to_coo() if is_sparse else frame.to_numpy(dtype=float, na_value=np.nan)
    return _cells(values, argument, frame.index, frame.columns)


def _cells(matrix: Any, argument: str, rows: Iterable[object], columns: Iterable[object]) -> Cells:
    if np.ma.is_masked(matrix):
        raise ValueError(f"`{argument}` has masked cells; write 0 where there are no counts")
    is_sparse = hasattr(matrix, "tocoo")
    matrix = matrix.tocoo(copy=True) if is_sparse else np.atleast_2d(np.asarray(matrix))
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"`{argument}` must hold numbers, not {matrix.dtype}")
    if matrix.ndim != 2:
        raise ValueError(f"`{argument}` must have two dimensions, not {matrix.ndim}")
    if is_sparse:
        matrix = matrix.astype(np.float64)
        matrix.sum_duplicates()
        row, column, values = matrix.row, matrix.col, matrix.data
    else:
        row, column = np.nonzero(matrix)
        values = matrix[row, column]
    labels = [list(map(str, rows)), list(map(str, columns))]
    places = row.astype(np.uint32).tobytes(), column.astype(np.uint32).tobytes()
    return list(matrix.shape), labels, *places, values.astype(np.float64).tobytes()
