"""The ways to make a model."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._fractions import as_counts
from ._keywords import File, Making, Sequences
from ._labels import as_label, is_frame, is_pandas_series, is_tally, single_labels, tally
from ._result import warn
from ._sequences import as_fasta, as_text, is_file

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Sources:
    __slots__ = ("_native", "_may_start_on_space", "_template", "_order")

    def __init__(
        self,
        native: _native.Model,
        may_start_on_space: bool = True,
        template: str | None = None,
        order: int | None = None,
    ) -> None:
        """Use `dictionary`, `text`, `fasta`, `read`, `uniform`, `frequencies` or `from_matrix`."""
        if not isinstance(native, _native.Model):
            raise TypeError(
                "make a model with Model.dictionary, .text, .fasta, .read, .uniform, .frequencies or .from_matrix"
            )
        self._native, self._may_start_on_space, self._template = native, may_start_on_space, template
        # The order that was asked for. Independent symbols have no use for it, but a fit beside them has.
        self._order = order

    @classmethod
    def _made(cls, native: _native.Model, keywords: Making) -> Self:
        warn(native.notes(), 3)
        return cls(native, keywords.get("start") is None, order=keywords.get("order"))

    @classmethod
    def dictionary(
        cls, words: File | Iterable[str] | Mapping[str, float] | None = None, **keywords: Unpack[Making]
    ) -> Self:
        """Words drawn independently, each followed by a space.

        They come from a file, a list, a mapping to counts, a `value_counts` or a data frame, or else from the
        built-in English dictionary. With `tokens`, the words themselves are the symbols.
        """
        if is_frame(words):
            from ._csv import as_csv

            return cls._made(_native.Model.from_frame("dictionary", as_csv(words), None, keywords), keywords)
        return cls._made(_native.Model.from_file("dictionary", as_word_list(words), keywords), keywords)

    @classmethod
    def text(cls, file: File, **keywords: Unpack[Making]) -> Self:
        """Running text, whose symbols are its letters, or with `tokens` its words.

        A string is a path. For the text itself, give `io.StringIO(text)`.
        """
        return cls._made(_native.Model.from_file("text", file, keywords), keywords)

    @classmethod
    def fasta(cls, file: File | Sequences, *, skip_masked: bool = False, **keywords: Unpack[Making]) -> Self:
        """DNA, RNA or protein: a FASTA or FASTQ file, a Biopython sequence or record, or several, or strings.

        With `skip_masked`, lower-case residues are unknown.
        """
        native = _native.Model.from_file("fasta", as_fasta(file), {"skip_masked": skip_masked, **keywords})
        return cls._made(native, keywords)

    @classmethod
    def read(cls, file: File, *, labels: str | Iterable[object] | None = None, **keywords: Unpack[Making]) -> Self:
        """A model file: a list of transitions, a matrix, n-gram counts, JSON, ARPA, a MEME background or an RSAT table.

        `labels` names the rows and columns of a bare matrix, as a list or as "a,b,c".
        """
        if labels is None:
            return cls._made(_native.Model.from_file("model", file, keywords), keywords)
        names = labels.split(",") if isinstance(labels, str) else [as_label(label) for label in labels]
        return cls._made(_native.Model.from_bare_matrix(file, names, keywords), keywords)

    @classmethod
    def uniform(cls, alphabet: str | Iterable[object], **keywords: Unpack[Making]) -> Self:
        """Equally likely symbols: a string with ranges such as "a-z ", or a list. With `tokens`, "1-20" is a die."""
        if isinstance(alphabet, str):
            return cls._made(_native.Model.uniform(alphabet, keywords), keywords)
        symbols = [symbol for symbol, _ in single_labels("the alphabet", (((own,), 1) for own in alphabet))]
        if isinstance(alphabet, set | frozenset):
            symbols.sort()
        return cls._made(_native.Model.from_weights(symbols, [1.0] * len(symbols), keywords), keywords)

    @classmethod
    def template(cls, regex: str, **keywords: Unpack[Making]) -> Self:
        """The texts that match a regular expression whole, such as "[A-Z]{2}[0-9]{4}", all equally likely.

        Every question is then about those texts, and `n` may be left out if they have one length.
        """
        return cls(_native.Model.template(regex, keywords), False, regex)

    @classmethod
    def frequencies(cls, weights: str | Mapping[Any, float], **keywords: Unpack[Making]) -> Self:
        """Independent symbols, with weights that are scaled to sum to 1: {"W": 0.6, "L": 0.4}, or "W=0.6,L=0.4"."""
        if isinstance(weights, str):
            return cls._made(_native.Model.frequencies(weights, keywords), keywords)
        if (rows := tally(weights)) is None:
            raise TypeError(f"weights must be a string, a mapping or a value_counts, not {type(weights).__name__}")
        pairs = single_labels("weights", rows)
        symbols, amounts = [symbol for symbol, _ in pairs], list(as_counts([amount for _, amount in pairs], keywords))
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

        `matrix` is nested lists, a NumPy array or a SciPy sparse matrix, with `symbols` naming its rows. Or it has its
        own labels: a pandas or Polars data frame, or the `value_counts` of two columns. `first` is the first symbol, or
        a weight for each. Without it, or a data frame's row that has no column, the start is stationary.
        """
        # NumPy takes longer to import than most commands take to run.
        from ._csv import as_csv
        from ._matrix import entries_of, first_weights

        weights = first_weights(first, keywords)
        if is_frame(matrix) or is_pandas_series(matrix):
            if symbols is not None:
                raise TypeError("a data frame's labels are its symbols, so leave out symbols")
            native = _native.Model.from_frame("matrix", as_csv(matrix), weights, keywords)
        elif symbols is None:
            raise _native.Error(
                'the matrix has no labels; name its rows, as in symbols="ab" or symbols=["sun", "rain"]'
            )
        elif isinstance(symbols, set | frozenset):
            raise TypeError("symbols must be in the rows' order, and a set has none")
        else:
            names = [as_label(symbol) for symbol in symbols]
            native = _native.Model.from_matrix(names, entries_of(matrix, len(names), keywords), weights, keywords)
        warn(native.notes(), 2)
        return cls(native, weights is None and keywords.get("start") is None)


def as_word_list(words: Any) -> File | None:
    """A file as it is, and words in memory as one."""
    if words is None or is_file(words):
        file: File | None = words
        return file
    if type(words) is dict and set(words.values()) == set(range(len(words))):
        return io.StringIO(json.dumps(words))
    if is_tally(words) and (rows := tally(words)) is not None:
        table = io.StringIO()
        csv.writer(table, quoting=csv.QUOTE_ALL).writerows([("word", "count"), *single_labels("words", rows)])
        return io.StringIO(table.getvalue())
    listed = [as_text(word) for word in (words if as_text(words) is None else [words])]
    if None in listed:
        raise TypeError("words must be strings, or a mapping from them to counts")
    return io.StringIO(json.dumps(listed, indent=0))
