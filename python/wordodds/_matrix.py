"""A matrix of NumPy's, SciPy's, pandas', Polars' or plain lists, as its labels and its entries."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._fractions import as_counts
from ._labels import (
    as_label,
    frame_column,
    has_default_index,
    is_frame,
    is_missing,
    is_numeric,
    is_pandas_series,
    tally,
)
from ._native import Error
from ._result import warn
from ._sequences import shown

Entries = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
MARGIN_LABELS = ("all", "sum", "total")
# How Polars heads the column of a pivot for missing values.
NULL_LABEL = "null"
# What a sum may be off by and still count as exact.
ROUNDING = 1e-9
# How many frames lie between a warning here and the caller of `from_matrix`.
CALLER = 4


class Parts(NamedTuple):
    # None if the rows are in the symbols' order.
    row_labels: list[str] | None
    symbols: list[str]
    entries: Entries
    first: list[float] | None


def taken_apart(matrix: Any, symbols: Iterable[object] | None, first: Any, keywords: Any) -> Parts:
    if isinstance(symbols, set | frozenset):
        raise TypeError("symbols must be in the rows' order, and a set has none")
    row_labels, names = None, None if symbols is None else [as_label(symbol) for symbol in symbols]
    if is_frame(matrix) or is_pandas_series(matrix):
        if names is not None:
            raise TypeError("a data frame's labels are its symbols, so leave out symbols")
        row_labels, names, matrix = by_labels(matrix)
    elif names is None:
        raise Error('the matrix has no labels; name its rows, as in symbols="ab" or symbols=["sun", "rain"]')

    shape = (len(names if row_labels is None else row_labels), len(names))
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        check_shape(sparse.shape, shape)
        rows, columns, amounts = sparse.row, sparse.col, numbers(sparse.data)
    else:
        dense = numbers(matrix)
        check_shape(dense.shape, shape)
        if np.asarray(matrix).dtype == object and np.allclose(dense.sum(axis=1), 1, rtol=ROUNDING, atol=0):
            dense = in_counts(unmasked(matrix), dense, keywords)
        rows, columns = np.nonzero(dense)
        amounts = dense[rows, columns]
    entries = (rows.astype(np.uintp), columns.astype(np.uintp), amounts)
    return Parts(row_labels, names, entries, first_weights(first, names, keywords))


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


def check_shape(shape: tuple[int, ...], wanted: tuple[int, int]) -> None:
    if shape != wanted:
        raise Error(
            f"the matrix has the shape {shape}, and there are {wanted[1]} symbols; give a row and a column for each"
        )


def by_labels(table: Any) -> tuple[list[str], list[str], NDArray[Any]]:
    """The labels of the rows and of the columns, and the cells, without margins or missing labels."""
    pairs = tally(table)
    if pairs is not None and all(len(labels) == 2 for labels, _ in pairs):
        rows, columns, cells = from_pairs(pairs)
    elif is_frame(table):
        rows, columns, cells = from_frame(table)
    else:
        raise TypeError("a series is a matrix only with two levels of labels, as a frame's value_counts has")

    is_joint = sums_to_one(cells, rows, columns)
    has_row = np.array([not is_missing(label) for label in rows], dtype=bool)
    has_column = np.array([not is_missing(own) and (own != NULL_LABEL or own in rows) for own in columns], dtype=bool)
    if not (has_row.all() and has_column.all()):
        warn(["a row or column whose label is missing (NaN) was left out"], CALLER)
    row_labels, names = [as_label(label) for label in rows], [as_label(label) for label in columns]
    kept_rows = np.flatnonzero(has_row & ~margins(row_labels, cells, names))
    kept_columns = np.flatnonzero(has_column & ~margins(names, cells.T, row_labels))
    row_labels, names = [row_labels[row] for row in kept_rows], [names[column] for column in kept_columns]
    cells = cells[kept_rows][:, kept_columns]
    if is_joint:
        warn(["the whole table sums to 1, so it was read as the shares of pairs"], CALLER)
    # What followed a missing value had its share of each row.
    if is_joint or (not has_column.all() and np.any(numbers(cells) % 1 != 0)):
        totals = cells.sum(axis=1, keepdims=True)
        cells = cells / np.where(totals == 0, 1, totals)
    return row_labels, names, cells


def from_pairs(pairs: list[tuple[tuple[Any, ...], Any]]) -> tuple[list[Any], list[Any], NDArray[Any]]:
    """From the counts of each pair of a symbol and the next."""
    named = [(tuple(None if is_missing(own) else plain(own) for own in labels), amount) for labels, amount in pairs]
    labels = list(dict.fromkeys(label for both, _ in named for label in both))
    places, cells = {label: place for place, label in enumerate(labels)}, np.zeros((len(labels), len(labels)))
    for (row, column), amount in named:
        cells[places[row], places[column]] += amount
    return labels, labels, cells


def plain(label: Any) -> Any:
    """pandas turns 1 into 1.0 in a column that has a missing value."""
    return int(label) if isinstance(label, float) and label.is_integer() else label


def from_frame(frame: Any) -> tuple[list[Any], list[Any], NDArray[Any]]:
    """Rows are labelled by a column of labels, or else by pandas' index, or else are in the columns' order."""
    names = list(frame.columns)
    columns = [frame_column(frame, place) for place in range(len(names))]
    place = label_column(names, columns) if has_default_index(frame) else None
    if place is not None:
        del names[place]
        rows = columns.pop(place).to_list()
    else:
        rows = list(frame.index) if hasattr(frame, "index") else names
    if len(rows) != len(frame):
        raise Error(f"the frame has {len(frame)} rows and {len(names)} columns; add a column with the rows' labels")
    # A pivot leaves empty the pairs that never occur.
    filled = [column.fillna(0) if hasattr(column, "fillna") else column.fill_null(0) for column in columns]
    return rows, names, np.column_stack([column.to_numpy() for column in filled])


def label_column(names: list[Any], columns: list[Any]) -> int | None:
    """The column that holds text, or else a first one beside columns that are named by numbers."""
    for place, column in enumerate(columns):
        if not is_numeric(column) and any(isinstance(cell, str) for cell in column.to_list()):
            return place
    is_pivot = not is_number_label(names[0]) and all(is_number_label(name) for name in names[1:])
    cells = [cell for cell in columns[0].to_list() if not is_missing(cell)]
    if is_pivot and len(names) > 2 and len(set(cells)) == len(cells) and all(cell % 1 == 0 for cell in cells):
        return 0
    others = {str(name).removesuffix(".0") for name in names[1:]}
    labels = [str(plain(cell)) for cell in cells]
    return 0 if len(labels) < len(names) and others.issuperset(labels) else None


def is_number_label(name: object) -> bool:
    return name == NULL_LABEL or str(name).lstrip("-").removesuffix(".0").isdigit()


def is_margin_label(label: object) -> bool:
    return str(label).lower() in MARGIN_LABELS


def sums_to_one(cells: NDArray[Any], rows: list[Any], columns: list[Any]) -> bool:
    inner = cells[[not is_margin_label(label) for label in rows]][:, [not is_margin_label(own) for own in columns]]
    rows_are_laws = np.allclose(numbers(cells).sum(axis=1), 1, rtol=ROUNDING, atol=0)
    return bool(np.isclose(numbers(inner).sum(), 1, rtol=ROUNDING, atol=0)) and not rows_are_laws


def margins(labels: list[str], rows: NDArray[Any], across: list[str]) -> NDArray[np.bool_]:
    """Which rows are margins. One that is named so is a margin if it holds the sums of the others, or if it is in
    pandas' spelling and heads nothing `across`, as in a normalised crosstab."""
    found = np.zeros(len(labels), dtype=bool)
    for place in (place for place, label in enumerate(labels) if is_margin_label(label)):
        sums = numbers(np.delete(rows, place, axis=0)).sum(axis=0)
        is_one_sided = labels[place] in ("All", "Total") and labels[place] not in across
        found[place] = is_one_sided or np.allclose(sums, numbers(rows[place]), rtol=ROUNDING, atol=0)
    return found


def first_weights(first: Any, names: list[str], keywords: Any) -> list[float] | None:
    if first is None:
        return None
    if isinstance(first, str) or not isinstance(first, Iterable):
        first = {first: 1}
    if hasattr(first, "items"):
        weights = [0] * len(names)
        for symbol, weight in first.items():
            weights[place_of(as_label(symbol), names)] = weight
        first = weights
    cells = unmasked(first) if isinstance(first, np.ndarray) else first
    return [float(weight) for weight in numbers(as_counts(list(cells), keywords)).ravel()]


def place_of(symbol: str, names: list[str]) -> int:
    """A symbol may be given as a phrase writes it."""
    for spellings in (names, [name.removesuffix(".0") for name in names], [name.replace(" ", "_") for name in names]):
        for wanted in (symbol, symbol.removesuffix(".0")):
            if wanted in spellings:
                return spellings.index(wanted)
    raise Error(f"the first symbol {shown(symbol)} is not in the matrix; use one of its columns' labels")
