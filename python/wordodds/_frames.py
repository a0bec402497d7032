"""A data frame as a table's phrases, with the columns that are carried through."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from . import _native
from ._labels import collected, frame_column, is_frame, is_missing, is_numeric, is_pandas_series
from ._result import warn


class Listed(NamedTuple):
    phrases: Any
    observed: Any
    # The phrases' index, if pandas gave them one.
    labels: list[Any] | None
    # Each other column's name, and a function that picks some of its rows.
    carried: list[tuple[str, Callable[[Any], Any]]]


def listed(phrases: Any, observed: Any, column: str | None, takes_counts: bool) -> Listed:
    """A frame's own observed column is used if the table `takes_counts` and is given none."""
    phrases = collected(phrases)
    found = columns_in(phrases, column)
    if found is None and is_frame(phrases) and getattr(getattr(phrases, "index", None), "name", None) is not None:
        # pandas may hold the phrases in its index.
        found = columns_in(phrases.reset_index(), column)
        phrases = phrases if found is None else phrases.reset_index().set_index(phrases.index.rename(None))
    if found is None:
        if is_frame(phrases) and column is not None:
            raise _native.Error(f"no column is named {column[:60]!r}; give one of the data frame's")
        return Listed(phrases, observed, index_of(phrases, observed), [])
    frame, (own, counted) = phrases, found
    if observed is not None or not takes_counts:
        counted = None
    elif counted is not None:
        frame = without_total(frame, own, counted)
        observed = list(frame_column(frame, counted))
    others = [(place, str(name)) for place, name in enumerate(frame.columns) if place not in (own, counted)]
    carried: list[tuple[str, Callable[[Any], Any]]]
    carried = [(name, partial(picked, frame_column(frame, place))) for place, name in others]
    # An empty cell spoils only its row, as in a file.
    texts = ["" if is_missing(cell) else cell for cell in frame_column(frame, own).to_list()]
    return Listed(texts, observed, index_of(frame_column(frame, own), observed), carried)


def groups_in(given: Listed, group_by: str | Iterable[object] | None) -> str | list[str] | None:
    """Each phrase's group, unless `group_by` names a column of a file."""
    if isinstance(group_by, str):
        picks = [pick for name, pick in given.carried if name.strip().lower() == group_by.strip().lower()]
        if not picks:
            return group_by
        group_by = picks[0](slice(None))
    return None if group_by is None else ["" if is_missing(name) else str(name) for name in group_by]


def columns_in(phrases: Any, column: str | None) -> tuple[int, int | None] | None:
    return _native.list_columns([str(name) for name in phrases.columns], column) if is_frame(phrases) else None


def index_of(phrases: Any, observed: Any) -> list[Any] | None:
    return list(phrases.index) if is_pandas_series(phrases) and is_pandas_series(observed) else None


def without_total(frame: Any, phrases: int, counts: int) -> Any:
    labels, amounts = frame_column(frame, phrases).to_list(), frame_column(frame, counts).to_list()
    if len(labels) < 2 or is_missing(amounts[-1]) or not is_numeric(frame_column(frame, counts)):
        return frame
    if not _native.is_total(str(labels[-1]), amounts[-1], [own for own in amounts[:-1] if not is_missing(own)]):
        return frame
    warn([f"skipped {labels[-1]!r}, which is the sum of the counts above it"], 4)
    return frame.head(len(labels) - 1)


def picked(column: Any, rows: Any) -> Any:
    """Numbers and times stay in an array, and anything else becomes a list."""
    cells = column.to_numpy()[rows]
    return cells.tolist() if cells.dtype.kind in "OU" else cells
