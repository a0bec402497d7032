"""A matrix of NumPy's, SciPy's, pandas' or plain lists, as its symbols and its entries."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._fractions import as_counts
from ._native import Error

Entries = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
START_LABEL = "start"
MARGIN_LABELS = ("all", "sum", "total")
# What a sum may be off by and still count as exact.
ROUNDING = 1e-9


def taken_apart(
    matrix: Any, symbols: Iterable[object] | None, first: Any, keywords: Any
) -> tuple[list[str], Entries, list[float] | None]:
    """The symbols, the entries that are not 0, and the first symbol's weights if there are any."""
    if isinstance(symbols, set | frozenset):
        raise TypeError("symbols must be in the rows' order, and a set has none")
    names = None if symbols is None else [str(symbol) for symbol in symbols]
    if hasattr(matrix, "columns"):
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
        cells = np.asarray(matrix)
        if cells.dtype == object and np.allclose(dense.sum(axis=1), 1, rtol=ROUNDING, atol=0):
            dense = numbers([as_counts(list(row), keywords) for row in cells])
        rows, columns = np.nonzero(dense)
        amounts = dense[rows, columns]
    return names, (rows.astype(np.uintp), columns.astype(np.uintp), amounts), first_weights(first, names, keywords)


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


def by_labels(frame: Any) -> tuple[list[str], NDArray[Any], NDArray[Any] | None]:
    """Rows are matched to columns by their labels. One more row, labelled start, gives the first symbol.

    Polars has no labels for rows, which are then in the columns' order.
    """
    names, cells = [str(label) for label in frame.columns], frame.to_numpy()
    if not hasattr(frame, "index"):
        return names, cells, None
    names, cells = without_margin(names, cells.T)
    labels, cells = without_margin([str(label) for label in frame.index], cells.T)
    has_start = START_LABEL in labels and START_LABEL not in names
    if sorted(labels) != sorted(names + [START_LABEL] * has_start):
        odd = sorted(set(labels).symmetric_difference(names) - {START_LABEL}) or ["one that repeats"]
        raise Error(
            f"the rows and the columns differ in their labels ({odd[0]}); give each symbol one row and one column"
        )
    row_of = {label: row for row, label in enumerate(labels)}
    return names, cells[[row_of[name] for name in names]], cells[row_of[START_LABEL]] if has_start else None


def without_margin(labels: list[str], rows: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
    """A row named as a total is one only if it holds the sums of the others."""
    for place, label in enumerate(labels):
        if label.lower() in MARGIN_LABELS:
            others = np.delete(rows, place, axis=0)
            if np.allclose(numbers(others).sum(axis=0), numbers(rows[place]), rtol=ROUNDING, atol=0):
                return labels[:place] + labels[place + 1 :], others
    return labels, rows


def first_weights(first: Any, names: list[str], keywords: Any) -> list[float] | None:
    if first is None:
        return None
    if isinstance(first, str) or not isinstance(first, Iterable):
        first = {first: 1}
    if hasattr(first, "items"):
        by_name = {str(symbol): weight for symbol, weight in first.items()}
        if unknown := sorted(set(by_name) - set(names)):
            raise Error(f"the first symbol {unknown[0]!r} is not in the matrix; use one of its labels")
        first = [by_name.get(name, 0) for name in names]
    return [float(weight) for weight in numbers(as_counts(list(first), keywords)).ravel()]
