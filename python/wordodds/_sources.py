"""The ways to make a model."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._fractions import as_counts
from ._keywords import File, Making
from ._result import warn

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Sources:
    __slots__ = ("_native", "_may_start_on_space")

    def __init__(self, native: _native.Model, may_start_on_space: bool = True) -> None:
        """Use `dictionary`, `text`, `fasta`, `read`, `uniform`, `frequencies` or `from_matrix`."""
        if not isinstance(native, _native.Model):
            raise TypeError(
                "make a model with Model.dictionary, .text, .fasta, .read, .uniform, .frequencies or .from_matrix"
            )
        self._native, self._may_start_on_space = native, may_start_on_space

    @classmethod
    def _made(cls, native: _native.Model, keywords: Making) -> Self:
        warn(native.notes(), 3)
        return cls(native, keywords.get("start") is None)

    @classmethod
    def dictionary(
        cls, words: File | Iterable[str] | Mapping[str, float] | None = None, **keywords: Unpack[Making]
    ) -> Self:
        """Words drawn independently, each followed by a space.

        They come from a file, a list or a mapping to counts, or else from the built-in English dictionary.
        """
        return cls._made(_native.Model.from_file("dictionary", as_word_list(words), keywords), keywords)

    @classmethod
    def text(cls, file: File, **keywords: Unpack[Making]) -> Self:
        """Running text, whose symbols are its letters, or with `tokens` its words.

        A string is a path. For the text itself, give `io.StringIO(text)`.
        """
        return cls._made(_native.Model.from_file("text", file, keywords), keywords)

    @classmethod
    def fasta(cls, file: File, **keywords: Unpack[Making]) -> Self:
        """DNA, RNA or protein, as FASTA or FASTQ."""
        return cls._made(_native.Model.from_file("fasta", file, keywords), keywords)

    @classmethod
    def read(cls, file: File, **keywords: Unpack[Making]) -> Self:
        """A model file: a list of transitions, a labelled matrix, ARPA, a MEME background or an RSAT table."""
        return cls._made(_native.Model.from_file("model", file, keywords), keywords)

    @classmethod
    def uniform(cls, alphabet: str | Iterable[object], **keywords: Unpack[Making]) -> Self:
        """Equally likely symbols: a string with ranges such as "a-z ", or a list. With `tokens`, "1-20" is a die."""
        if isinstance(alphabet, str):
            return cls._made(_native.Model.uniform(alphabet, keywords), keywords)
        symbols = [str(symbol) for symbol in alphabet]
        if isinstance(alphabet, set | frozenset):
            symbols.sort()
        return cls._made(_native.Model.from_weights(symbols, [1.0] * len(symbols), keywords), keywords)

    @classmethod
    def frequencies(cls, weights: str | Mapping[Any, float], **keywords: Unpack[Making]) -> Self:
        """Independent symbols, with weights that are scaled to sum to 1: {"W": 0.6, "L": 0.4}, or "W=0.6,L=0.4"."""
        if isinstance(weights, str):
            return cls._made(_native.Model.frequencies(weights, keywords), keywords)
        if not hasattr(weights, "items"):
            raise TypeError(f"weights must be a string or a mapping, not {type(weights).__name__}")
        pairs = list(weights.items())
        symbols, amounts = (
            [str(symbol) for symbol, _ in pairs],
            list(as_counts([amount for _, amount in pairs], keywords)),
        )
        return cls._made(_native.Model.from_weights(symbols, amounts, keywords), keywords)

    @classmethod
    def from_matrix(
        cls,
        matrix: object,
        symbols: Iterable[object] | None = None,
        *,
        first: str | int | Iterable[float] | Mapping[Any, float] | None = None,
        **keywords: Unpack[Making],
    ) -> Self:
        """The chain of order 1 whose rows are probabilities, or whole counts, of what follows each symbol.

        `matrix` is nested lists, a NumPy array or a SciPy sparse matrix, with `symbols` naming its rows, or a pandas
        data frame, which has its own labels. `first` is the first symbol, or a weight for each. Without it, or a data
        frame's row labelled start, the start is stationary.
        """
        # NumPy takes longer to import than most commands take to run.
        from ._matrix import taken_apart

        names, entries, weights = taken_apart(matrix, symbols, first, keywords)
        return cls(
            _native.Model.from_matrix(names, entries, weights, keywords),
            weights is None and keywords.get("start") is None,
        )


def as_word_list(words: Any) -> File | None:
    """A file as it is, and words in memory as one."""
    if words is None or isinstance(words, str | bytes) or hasattr(words, "read") or hasattr(words, "__fspath__"):
        file: File | None = words
        return file
    if hasattr(words, "columns"):
        raise TypeError("words must be one column, not a data frame")
    # A pandas series of numbers, as value_counts gives, has the words as its labels.
    is_tally = hasattr(words, "items") and getattr(getattr(words, "dtype", None), "kind", "") in ("i", "u", "f")
    if isinstance(words, Mapping) or is_tally:
        table = io.StringIO()
        csv.writer(table, quoting=csv.QUOTE_ALL).writerows([("word", "count"), *words.items()])
        return io.StringIO(table.getvalue())
    listed = list(words)
    if not all(isinstance(word, str) for word in listed):
        raise TypeError("words must be strings, or a mapping from them to counts")
    return io.StringIO(json.dumps(listed, indent=0))
