"""A data frame or a series as CSV, which the library reads as it does a file."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _native
from ._labels import as_label, collected, frame_column, has_default_index, is_frame, is_missing, is_numeric, tally
from ._result import warn

# How Polars heads the column of a pivot for missing values.
NULL_LABEL = "null"


def as_csv(table: Any) -> bytes:
    frame = as_frame(collected(table))
    names = list(frame.columns)
    columns = [frame_column(frame, place) for place in range(len(names))]
    is_pivot = all(str(name).removesuffix(".0").isdigit() or name == NULL_LABEL for name in names[1:])
    labels = len(names) - 1 if tally(frame.head(0)) is not None else int(is_pivot and not str(names[0]).isdigit())
    cells = [as_cells(column, place < labels) for place, column in enumerate(columns)]
    if not has_default_index(frame) or getattr(getattr(frame, "index", None), "name", None) is not None:
        corner = "\\".join(str(side.name) for side in (frame.index, frame.columns) if side.name is not None)
        names, cells = [corner if "\\" in corner else "", *names], [as_texts(frame.index), *cells]
    return _native.as_csv(*without_missing(names, cells))


def as_frame(table: Any) -> Any:
    """Several levels of labels become columns."""
    if not is_frame(table):
        if table.index.nlevels != 2:
            raise TypeError("a series is a matrix only with two levels of labels, as a frame's value_counts has")
        table = table.to_frame("count" if table.dtype.kind in "iu" else "proportion")
    has_levels = getattr(getattr(table, "index", None), "nlevels", 1) > 1
    return table.reset_index(allow_duplicates=True) if has_levels else table


def as_cells(column: Any, holds_labels: bool) -> Any:
    """An array of numbers, or else texts, of which a missing label is None."""
    if is_numeric(column) and not holds_labels:
        return np.ascontiguousarray(column.to_numpy(), dtype=np.float64)
    cells = column.to_list()
    if holds_labels or any(isinstance(cell, str) for cell in cells):
        return as_texts(int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells)
    return ["" if is_missing(cell) else str(int(cell) if isinstance(cell, bool) else cell) for cell in cells]


def as_texts(labels: Any) -> list[str | None]:
    return [None if is_missing(label) else written(as_label(label)) for label in labels]


def written(label: str) -> str:
    """White space alone would pass for padding."""
    return label if label.strip() else "".join(f"U+{ord(letter):04X}" for letter in label)


def without_missing(names: list[Any], cells: list[Any]) -> tuple[list[str], list[Any], int]:
    texts = [column for column in cells if isinstance(column, list)]
    # A column that is carried beside the labels may well have gaps.
    rows = [row for row in range(len(cells[0])) if all(column[row] is not None for column in texts[:2])]
    is_named = [not is_missing(name) and (name != NULL_LABEL or any(name in own for own in texts)) for name in names]
    kept = [
        [column[row] or "" for row in rows] if isinstance(column, list) else column[rows]
        for column, has_name in zip(cells, is_named, strict=True)
        if has_name
    ]
    if len(rows) < len(cells[0]) or not all(is_named):
        warn(["a row or column whose label is missing (NaN) was left out"], 4)
    amounts = [column for column in kept if not isinstance(column, list)]
    if not all(is_named) and any(np.any(np.nan_to_num(column) % 1) for column in amounts):
        # What followed a missing value had its share of each row.
        totals = np.nansum(amounts, axis=0)
        for column in amounts:
            column /= np.where(totals == 0, 1, totals)
    return (
        [written(as_label(name)) for name, has_name in zip(names, is_named, strict=True) if has_name],
        kept,
        len(rows),
    )
