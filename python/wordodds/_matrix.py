"""A matrix of NumPy's, SciPy's or plain lists, as its entries, and the weights of its first symbol."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._fractions import as_counts
from ._labels import as_label
from ._native import Error
from ._sequences import shown

Entries = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
First = list[float] | list[tuple[str, float]] | None
# What a sum may be off by and still count as exact.
ROUNDING = 1e-9


def entries_of(matrix: Any, symbols: int, keywords: Any) -> Entries:
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        check_shape(sparse.shape, symbols)
        rows, columns, amounts = sparse.row, sparse.col, numbers(sparse.data)
    else:
        dense = numbers(matrix)
        check_shape(dense.shape, symbols)
        if np.asarray(matrix).dtype == object and np.allclose(dense.sum(axis=1), 1, rtol=ROUNDING, atol=0):
            dense = in_counts(unmasked(matrix), dense, keywords)
        rows, columns = np.nonzero(dense)
        amounts = dense[rows, columns]
    return rows.astype(np.uintp), columns.astype(np.uintp), amounts


def unmasked(values: Any) -> NDArray[Any]:
    """A masked entry is 0, also in a list of masked rows."""
    array: NDArray[Any] = np.ma.filled(np.ma.asarray(values), 0)
    return np.asarray(array)


def numbers(values: Any) -> NDArray[np.float64]:
    try:
        array = unmasked(values)
        if array.dtype.kind in "cSU":
            raise TypeError(f"it holds {array.dtype.name}")
        return array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"a matrix must be rows of equally many real numbers: {shown(error)}") from None


def in_counts(cells: NDArray[Any], probabilities: NDArray[np.float64], keywords: Any) -> NDArray[np.float64]:
    """Rows of fractions as whole numbers in the same ratios, which stay exact; or else the `probabilities`."""
    counts = numbers([as_counts(list(row), keywords) for row in cells])
    if np.any(counts % 1 != 0) or np.array_equal(counts, probabilities):
        return probabilities
    # Only whole numbers of which some exceed 1 are counts, and a fair coin's are all 1.
    return counts if counts.max() > 1 else 2 * counts


def check_shape(shape: tuple[int, ...], symbols: int) -> None:
    if shape != (symbols, symbols):
        raise Error(
            f"the matrix has the shape {shape}, and there are {symbols} symbols; give a row and a column for each"
        )


def first_weights(first: Any, keywords: Any) -> First:
    if first is None:
        return None
    if isinstance(first, str) or not isinstance(first, Iterable):
        first = {first: 1}
    if hasattr(first, "items"):
        labels, amounts = [as_label(label) for label, _ in first.items()], [amount for _, amount in first.items()]
        return list(zip(labels, numbers(as_counts(amounts, keywords)).tolist(), strict=True))
    cells = unmasked(first) if isinstance(first, np.ndarray) else first
    return [float(weight) for weight in numbers(as_counts(list(cells), keywords)).ravel()]
