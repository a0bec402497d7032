"""The questions that a model answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._frames import groups_in, listed
from ._keywords import Asking, Constrained, File, Lengths, Phrases, Sequences, Templated, Whole, Windowed
from ._observed import lining_up
from ._result import Result, answered, warn
from ._sequences import as_texts, check_is_no_path, is_file
from ._sources import Sources
from ._transfer import TransferMatrix
from ._weights import Weighted

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Model(Sources, Weighted):
    """A Markov chain of any order over characters or words. It can be pickled, and shared between threads.

    Make one with `dictionary`, `text`, `fasta`, `read`, `uniform`, `template`, `frequencies` or `from_matrix`. Those
    take the keywords order, start ("space" or "stationary"), smoothing (a number or "kneser-ney"), discount, tokens,
    verbatim, keys, sentences, after, encoding, threads and max_memory. A file is a path, bytes or an open file.

    In a question, `phrases` is one string, several, or a `pathlib.Path` to a list of them. `n` is a length of any
    size, several, or text such as "100..400:100". Each question takes the keywords after, regex, iupac, prosite,
    ignore_case, mismatches, non_overlapping, both_strands, phrase_file, column, encoding, method, route, digits,
    max_work, threads and max_memory, which mean what the command line's flags do. With `errors`, `prob`, `table` and
    `count` gain the column error: a bound on the relative error of every probability in the row. With `texts` they
    are about so many independent texts together. With `per_sentence` instead of `n`, a text is one sentence.

    A `window` such as "GC:8-12/20" counts as one more phrase, which occurs wherever 20 symbols in a row don't hold from
    8 to 12 of G and C. With a `template`, which is a regular expression, only the texts that match it whole count.
    """

    __slots__ = ()

    @property
    def order(self) -> int:
        """Symbols of context."""
        return self._native.order()

    @property
    def symbols(self) -> list[str]:
        """The alphabet."""
        return self._native.symbols()

    @property
    def tokens(self) -> bool:
        """Whether the symbols are words, which a phrase parts with spaces."""
        return self._native.has_tokens()

    def __repr__(self) -> str:
        return f"<wordodds.Model of {self._native.summary()}>"

    def __reduce__(self) -> tuple[Callable[..., Model], tuple[object, ...]]:
        return type(self)._unpickled, (self._native.snapshot(), self._may_start_on_space, self._template, self._order)

    @classmethod
    def _unpickled(cls, snapshot: bytes, *others: Any) -> Model:
        return cls(_native.Model.from_snapshot(snapshot), *others)

    def _weights(self) -> _native.Weights:
        return _native.Weights.of(self._native)

    def _within(self, keywords: Mapping[str, object]) -> Mapping[str, object]:
        if self._template is None:
            return keywords
        if keywords.get("template") is not None:
            raise TypeError("this model was made from a template, and takes no other")
        return {**keywords, "template": self._template}

    def _refuse_a_template(self, question: str) -> None:
        if self._template is not None:
            raise _native.Error(f"`{question}` takes no template; ask `prob`, or make the model with Model.uniform")

    def _after(self, prompt: str | None) -> _native.Model:
        if prompt is None:
            return self._native
        prompted = self._native.after(prompt)
        warn(prompted.notes()[len(self._native.notes()) :], 3)
        return prompted

    def prob(
        self,
        phrases: Phrases | None = None,
        n: Lengths | None = None,
        *,
        per_sentence: bool = False,
        texts: Whole = 1,
        errors: bool = False,
        all: bool = False,
        **keywords: Unpack[Constrained],
    ) -> Result:
        """The chance that a text of each length avoids every phrase, or holds at least one, or with `all` each of them.

        Columns: length, avoid, hit, log10_avoid, log10_hit.

        >>> Model.uniform("HT").prob("HH", n=[4, 10**6])
        length  avoid         hit
        4       0.5           0.5
        1e6     5.165e-92043  1
        """
        model = self._after(keywords.pop("after", None))
        return answered(
            _native.prob(model, phrases, (n, per_sentence, texts), errors, {"all": all, **self._within(keywords)})
        )

    def table(
        self,
        phrases: Phrases | None = None,
        n: Lengths | None = None,
        *,
        per_sentence: bool = False,
        texts: Whole = 1,
        all_words: int | None = None,
        observed: Whole | Iterable[Whole | None] | Mapping[str, Whole] | None = None,
        observed_in: File | Sequences | None = None,
        fitted: bool = False,
        order: int | None = None,
        count_records: bool = False,
        skip_masked: bool = False,
        sort: bool = False,
        top: Whole | None = None,
        by: Literal["hit", "avoid", "p-value", "over", "under"] | None = None,
        canonical: bool = False,
        errors: bool = False,
        quick: bool = False,
        group_by: str | Iterable[object] | None = None,
        **keywords: Unpack[Templated],
    ) -> Result:
        """The odds of each phrase on its own, or of `all_words` of some length. A bad phrase spoils only its own row.

        `phrases` may also be a data frame with a column of them, whose other columns are carried through. Counts give
        p-values: either `observed`, in order or by label, or those found in `observed_in`, a file or some sequences,
        which gives the length too. `sort`, `top` and `by` rank the phrases. With `both_strands`, `canonical` lists a
        word and its reverse complement once. On a large model, `quick` estimates each row and adds `error`.
        With `group_by`, a column's name or each phrase's group, a row is for any phrase of one group.

        With `observed_in`, `fitted` adds and ranks by R'MES's score for a model that is fitted to those sequences, at
        this `order` or else the model's. A model that was trained on them implies it. `count_records` counts the
        records that hold a phrase, and `skip_masked` takes lower case as unknown.

        Columns: phrase, those of `prob`, and with counts observed, expected, at_least, at_most, sd, z and e_value.
        `fitted` adds fitted_mean, fitted_sd, fitted_z and fitted_e_value. All but observed have their logarithms.
        """
        if order is not None and not fitted:
            raise TypeError("a table's order is that of its fit; add fitted=True, or make the model with this order")
        check_is_no_path("phrases", phrases)
        takes_counts = observed_in is None and not per_sentence and group_by is None
        given = listed(phrases, observed, keywords.get("column"), takes_counts)
        own = {
            "n": n,
            "per_sentence": per_sentence,
            "texts": texts,
            "all_words": all_words,
            "observed": None if given.observed is None else lining_up(given.observed, given.labels),
            "observed_in": observed_in
            if observed_in is None or is_file(observed_in)
            else as_texts("observed_in", observed_in),
            "fitted": fitted,
            "order": self._order if order is None else order,
            "count_records": count_records,
            "skip_masked": skip_masked,
            "carried": given.carried,
            "errors": errors,
            "quick": quick,
            "group_by": groups_in(given, group_by),
        }
        ranking = {"sort": sort, "top": top, "by": by, "canonical": canonical}
        model = self._after(keywords.pop("after", None))
        return answered(_native.table(model, given.phrases, own | ranking, self._within(keywords)))

    def count(
        self,
        phrases: Phrases | None = None,
        n: Lengths | None = None,
        *,
        min: Whole | None = None,
        max: Whole | None = None,
        texts: Whole = 1,
        errors: bool = False,
        **keywords: Unpack[Constrained],
    ) -> Result:
        """The distribution of the number of occurrences, from `min` to `max` or else around the mean.

        Columns: length, count, exactly, at_least, at_most, mean, sd, and the logarithms of those five.
        """
        model = self._after(keywords.pop("after", None))
        return answered(_native.count(model, phrases, (n, texts), (min, max), errors, self._within(keywords)))

    def wait(
        self,
        phrases: Phrases | None = None,
        *,
        quantiles: float | Iterable[float] = (),
        all: bool = False,
        **keywords: Unpack[Windowed],
    ) -> Result:
        """The symbols typed until a phrase is complete: a row for any of them, and then one for each alone.

        With `all` there is one row, for the wait until the last of them has come.

        Columns: phrase, first (the chance to come first), mean, sd, median, q0.9 and the like, and their logarithms.
        """
        self._refuse_a_template("wait")
        levels = list(quantiles) if isinstance(quantiles, Iterable) else [quantiles]
        model = self._after(keywords.pop("after", None))
        return answered(_native.wait(model, phrases, levels, {"all": all, **keywords}))

    def monkey(
        self,
        phrases: Phrases | None = None,
        n: Lengths = "100..400:100",
        *,
        speed: float = 300,
        texts: Whole = 1,
        monkeys: Whole | None = None,
        simulate: Whole | None = None,
        with_example: bool = False,
        seed: int = 1,
        **keywords: Unpack[Asking],
    ) -> Result:
        """Each phrase's odds and wait for a monkey that follows this model, beside one that hits keys evenly.

        Without phrases, this is Kupin and Yuster's experiment. The monkey starts on a space, unless the model was given
        a `start`, a `first` or a prompt. It types `speed` keys a minute, so `n` may also be a time such as "30y". With
        `monkeys`, or `texts`, a hit is by any of so many. With `simulate` it also types that many texts, and
        `with_example` adds a text that holds the phrase.
        """
        self._refuse_a_template("monkey")
        model = self._after(keywords.pop("after", None))
        trained = model.starting_on_space() if self._may_start_on_space else model
        text = (n, texts if monkeys is None else monkeys)
        return answered(_native.monkey(trained, phrases, text, speed, (simulate, seed, with_example), keywords))

    def matrix(self, phrases: Phrases | None = None, **keywords: Unpack[Asking]) -> TransferMatrix:
        """The transfer matrix for avoiding the phrases, in the cluster form unless `method` is "recursive".

        Columns: from, to, weight.

        >>> transfer = Model.uniform("HT").matrix("HH")
        >>> steps = transfer.sparse()
        >>> float(transfer.start @ steps @ steps @ steps @ steps @ transfer.final)
        0.5
        """
        self._refuse_a_template("matrix")
        model = self._after(keywords.pop("after", None))
        return TransferMatrix.of(answered(_native.matrix(model, phrases, keywords)))

    def sample(
        self,
        n: Whole | None = None,
        *,
        lines: Whole = 1,
        seed: int | None = None,
        per_sentence: bool = False,
        with_: Phrases | None = None,
        without: Phrases | None = None,
        without_file: str | PathLike[str] | None = None,
        **keywords: Unpack[Constrained],
    ) -> Result:
        """Independent texts of `n` symbols, or 200, or else sentences. A `seed` makes them repeatable. Column: text.

        They follow the model's law, given that each holds every phrase of `with_`, holds none of `without` or of the
        list `without_file`, keeps each `window` and matches the `template`. Without a seed, the system seeds a
        cryptographic generator at each call.

        >>> texts = Model.template("[ab]{4}").sample(lines=20, with_="aa", without=["bb", "aaa"])["text"]
        >>> set(texts) <= {"aaba", "abaa", "baab"}
        True
        """
        if per_sentence and n is not None:
            raise TypeError("give only one of n and per_sentence")
        own = {"n": n, "per_sentence": per_sentence, "lines": lines, "seed": seed}
        check_is_no_path("without", without)
        listed_in = None if without_file is None else Path(without_file)
        conditions = {"wanted": with_, "unwanted": without, "unwanted_file": listed_in}
        model = self._after(keywords.pop("after", None))
        return answered(_native.sample(model, own | conditions, self._within(keywords)))

    def train(self) -> Result:
        """The model itself, which `read` takes back from a CSV file. Columns: context, symbol, count, probability."""
        return answered(self._native.train())

    def arpa(self) -> str:
        """A back-off model as the text of an ARPA file."""
        return self._native.arpa()
