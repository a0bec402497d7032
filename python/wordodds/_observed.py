"""A table's observed counts, in the order of its phrases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any


def lined_up(phrases: Any, observed: Any) -> tuple[Any, list[Any]]:
    """The phrases, and a count or None for each. Labels that are the phrases are heeded."""
    if isinstance(observed, str | bytes | set | frozenset) or hasattr(observed, "columns"):
        raise TypeError(f"observed must be a count for each phrase, not {type(observed).__name__}")
    if not isinstance(observed, Iterable):
        return phrases, [observed]
    is_listed = isinstance(phrases, Iterable) and not any(
        hasattr(phrases, name) for name in ("read", "columns", "keys")
    )
    is_series = hasattr(phrases, "keys") and hasattr(phrases, "index") and not hasattr(phrases, "columns")
    shares_labels = is_series and hasattr(observed, "keys") and list(observed.keys()) == list(phrases.keys())
    if hasattr(observed, "items") and (is_listed or is_series) and not shares_labels:
        phrases, by_label = [phrases] if isinstance(phrases, str) else list(phrases), dict(observed.items())
        if isinstance(observed, Mapping) or any(phrase in by_label for phrase in phrases):
            observed = [by_label.get(phrase) for phrase in phrases]
    if isinstance(observed, Mapping):
        raise TypeError("a mapping of observed counts needs the phrases as strings")
    return phrases, [None if type(count).__name__ == "NAType" else count for count in observed]
