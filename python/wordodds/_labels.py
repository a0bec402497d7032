"""The labels of pandas' and Polars' series and frames, and the tallies that `value_counts` gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ._result import warn
from ._sequences import as_text


def is_missing(value: object) -> bool:
    """None, NaN, NumPy's masked value, or pandas' NA or NaT."""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return hasattr(value, "is_integer") and value != value


def as_label(value: object) -> str:
    text = as_text(value)
    return str(value) if text is None else text


def collected(value: Any) -> Any:
    """Polars' lazy frame as one that has its rows."""
    return value.collect() if hasattr(type(value), "collect_schema") and hasattr(type(value), "collect") else value


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns")


def is_pandas_series(value: object) -> bool:
    return hasattr(value, "keys") and hasattr(value, "dtype") and hasattr(value, "index") and not is_frame(value)


def has_default_index(value: Any) -> bool:
    """Whether the rows are only numbered from 0."""
    return not hasattr(value, "index") or list(value.index) == list(range(len(value)))


def frame_column(frame: Any, place: int) -> Any:
    return frame.iloc[:, place] if hasattr(frame, "iloc") else frame.to_series(place)


def is_numeric(column: Any) -> bool:
    dtype = column.dtype
    return bool(dtype.is_numeric() if hasattr(dtype, "is_numeric") else dtype.kind in "iuf")


def tally(value: Any) -> list[tuple[tuple[Any, ...], Any]] | None:
    """Each row's labels and amount, if `value` is a mapping, a series of numbers, or a frame that ends in counts."""
    if is_frame(value := collected(value)):
        columns = [frame_column(value, place) for place in range(len(value.columns))]
        is_tally = len(columns) > 1 and str(value.columns[-1]).lower() in ("count", "counts", "len", "proportion")
        return [(tuple(row[:-1]), row[-1]) for row in zip(*columns, strict=True)] if is_tally else None
    if is_pandas_series(value) and value.index.nlevels > 1:
        return list(value.items())
    if not hasattr(value, "items"):
        return None
    # The value_counts of a frame of one column has labels of one level, which are tuples all the same.
    has_levels = is_pandas_series(value) and hasattr(value.index, "levels")
    return [(label if has_levels else (label,), amount) for label, amount in value.items()]


def single_labels(name: str, rows: Iterable[tuple[tuple[Any, ...], Any]]) -> list[tuple[str, Any]]:
    """A tally of one column as pairs, without the rows whose label is missing."""
    rows = list(rows)
    if any(len(labels) != 1 for labels, _ in rows):
        raise TypeError(f"{name} has several levels of labels; count one column, or give two to Model.from_matrix")
    pairs = [(as_label(labels[0]), amount) for labels, amount in rows if not is_missing(labels[0])]
    if len(pairs) < len(rows):
        warn([f"a label of {name} is missing (NaN), and was left out"], 4)
    return pairs


def is_tally(value: object) -> bool:
    """Whether `value` has amounts by label, as opposed to a column of words."""
    return isinstance(value, Mapping) or is_frame(value) or (is_pandas_series(value) and is_numeric(value))
