"""A table's observed counts, in the order of its phrases."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._labels import collected, has_default_index, is_frame, is_missing, is_pandas_series, single_labels, tally
from ._native import Error
from ._sequences import as_text, shown

Counts = list[Any]


def lining_up(observed: Any, index: list[Any] | None) -> Callable[[list[str]], Counts]:
    """A function from the phrases to a count or None for each. `index` is the phrases' own, if pandas gave them one."""
    observed = collected(observed)
    is_unordered = isinstance(observed, bytes | set | frozenset) or as_text(observed) is not None
    if is_unordered or (is_frame(observed) and tally(observed) is None):
        raise TypeError(f"observed must be a count for each phrase, not {type(observed).__name__}")
    return lambda phrases: [None if is_missing(count) else count for count in lined_up(observed, index, phrases)]


def lined_up(observed: Any, index: list[Any] | None, phrases: list[str]) -> Iterable[Any]:
    if not isinstance(observed, Iterable):
        return [observed]
    if index is not None and is_pandas_series(observed) and (shared := by_index(observed, index)) is not None:
        return shared
    rows = tally(observed)
    is_unlabelled = rows is None or (is_pandas_series(observed) and has_default_index(observed))
    if rows is not None and not is_unlabelled and all(len(labels) == 1 for labels, _ in rows):
        labelled = by_label(single_labels("observed", rows), phrases, observed)
        if labelled is not None:
            return labelled
        if isinstance(observed, Counter):
            return [0] * len(phrases)
        if index is None or not is_pandas_series(observed):
            raise Error("no label of observed is a phrase; label it by them, or give an array to go by position")
    if index is not None and is_pandas_series(observed):
        raise Error("the phrases and observed have different indexes; align them, or give observed.to_numpy()")
    if isinstance(observed, Mapping) or is_frame(observed):
        raise TypeError("observed has several levels of labels; count one column")
    return observed


def by_index(observed: Any, index: list[Any]) -> Counts | None:
    """The counts in the order of `index`, if the series has that index in any order."""
    own = list(observed.index)
    if own == index:
        return list(observed)
    by_row = dict(zip(own, observed, strict=True))
    return [by_row[row] for row in index] if len(by_row) == len(own) and by_row.keys() == set(index) else None


def folded(label: str) -> str:
    """Without case or marks, such as a site's cut."""
    return "".join(letter for letter in label.casefold() if letter.isalnum() or letter.isspace()) or label


def is_counted(observed: Any) -> bool:
    """Whether it is a Counter or a value_counts, which leave out what never came."""
    return isinstance(observed, Counter) or is_frame(observed) or getattr(observed, "name", None) == "count"


def by_label(pairs: list[tuple[str, Any]], phrases: list[str], observed: Any) -> Counts | None:
    """None if no label is a phrase, in any case and with any marks."""
    if [label for label, _ in pairs] == phrases:
        return [count for _, count in pairs]
    if set(phrases).isdisjoint(label for label, _ in pairs):
        pairs, phrases = [(folded(label), count) for label, count in pairs], [folded(own) for own in phrases]
    counts, wanted = dict(pairs), set(phrases)
    if wanted.isdisjoint(counts):
        return None
    if len(counts) < len(pairs):
        raise Error("a label of observed comes twice; add up its counts")
    strays, lacking = counts.keys() - wanted, wanted - counts.keys()
    if strays and lacking and is_pandas_series(observed) and not is_counted(observed):
        raise Error(
            f"only some labels of observed are phrases: {shown(min(strays))} is none, and {shown(min(lacking))} has no "
            "count; use observed.reindex(phrases), or observed.to_numpy() to go by position"
        )
    absent = 0 if is_counted(observed) else None
    return [counts.get(phrase, absent) for phrase in phrases]
