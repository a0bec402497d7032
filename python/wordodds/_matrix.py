"""A matrix of NumPy's, SciPy's, pandas' or plain lists, as its symbols and its entries."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Error

Entries = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
START_LABEL = "start"


def taken_apart(
    matrix: Any, symbols: Iterable[object] | None, first: Any
) -> tuple[list[str], Entries, list[float] | None]:
    """The symbols, the entries that are not 0, and the first symbol's weights if there are any."""
    names = None if symbols is None else [str(symbol) for symbol in symbols]
    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        if names is not None:
            raise TypeError("a data frame's labels are its symbols, so leave out symbols")
        names, matrix, own_first = by_labels(matrix)
        first = own_first if first is None else first
    elif names is None:
        raise Error('the matrix has no labels; name its rows, as in symbols="ab" or symbols=["sun", "rain"]')

    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        check_shape(sparse.shape, names)
        rows, columns, amounts = sparse.row, sparse.col, numbers(sparse.data)
    else:
        dense = numbers(matrix)
        check_shape(dense.shape, names)
        rows, columns = np.nonzero(dense)
        amounts = dense[rows, columns]
    return names, (rows.astype(np.uintp), columns.astype(np.uintp), amounts), first_weights(first, names)


def numbers(values: Any) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cSU":
            raise TypeError(f"it holds {array.dtype.name}")
        return array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"a matrix must be rows of equally many real numbers: {error}") from None


def check_shape(shape: tuple[int, ...], names: list[str]) -> None:
    if shape != (len(names), len(names)):
        raise Error(
            f"the matrix has the shape {shape}, and there are {len(names)} symbols; give a row and a column for each"
        )


def by_labels(frame: Any) -> tuple[list[str], NDArray[np.float64], NDArray[np.float64] | None]:
    """Rows are matched to columns by their labels. One more row, labelled start, gives the first symbol."""
    names, labels = [str(label) for label in frame.columns], [str(label) for label in frame.index]
    has_start = START_LABEL in labels and START_LABEL not in names
    if sorted(labels) != sorted(names + [START_LABEL] * has_start):
        odd = sorted(set(labels).symmetric_difference(names) - {START_LABEL}) or ["one that repeats"]
        raise Error(
            f"the rows and the columns differ in their labels ({odd[0]}); give each symbol one row and one column"
        )
    cells, row_of = numbers(frame.to_numpy()), {label: row for row, label in enumerate(labels)}
    return names, cells[[row_of[name] for name in names]], cells[row_of[START_LABEL]] if has_start else None


def first_weights(first: Any, names: list[str]) -> list[float] | None:
    if first is None:
        return None
    if isinstance(first, str):
        first = {first: 1}
    if not hasattr(first, "items"):
        return [float(weight) for weight in numbers(first).ravel()]
    by_name = {str(symbol): float(weight) for symbol, weight in first.items()}
    if unknown := sorted(set(by_name) - set(names)):
        raise Error(f"the first symbol {unknown[0]!r} is not in the matrix; use one of its labels")
    return [by_name.get(name, 0.0) for name in names]
