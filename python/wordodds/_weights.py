"""Weighted counts of the words that avoid some phrases."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _native
from ._keywords import Constrained, File, Lengths, Phrases, Scheme, Whole
from ._result import Result, answered, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Weighted:
    """What a `Model` and `Weights` can both be asked."""

    __slots__ = ()

    def _weights(self) -> _native.Weights:
        raise NotImplementedError

    def _within(self, keywords: Mapping[str, object]) -> Mapping[str, object]:
        """The keywords, with the template that this was made from, if any."""
        return keywords

    def _weights_after(self, prompt: str | None) -> _native.Weights:
        return self._weights() if prompt is None else self._weights().after(prompt)

    def series(
        self,
        phrases: Phrases | None = None,
        n: Lengths | None = None,
        *,
        exact: bool = False,
        occurrences: bool = False,
        max: Whole | None = None,
        **keywords: Unpack[Constrained],
    ) -> Result:
        """The total weight of the words of each length that avoid the phrases.

        The lengths are 0 to 10 unless `n` or a template gives others.
        With `exact`, each weight is an `int` or a `Fraction`, or a string if it is a polynomial. With `occurrences`
        there is a row for each number of them, up to `max`. Columns: length, perhaps count, weight, and in floating
        point log10_weight.

        >>> from wordodds import Weights
        >>> Weights.counting("ab").series("bb", n=100, exact=True)["weight"][0]
        927372692193078999176
        """
        weights = self._weights_after(keywords.pop("after", None))
        return answered(weights.series(phrases, n, (exact, occurrences), max, self._within(keywords)))

    def gf(
        self, phrases: Phrases | None = None, *, occurrences: bool = False, **keywords: Unpack[Constrained]
    ) -> Result:
        """That series' generating function in t, exact and in lowest terms, as text that SymPy reads.

        With `occurrences`, each is marked by s instead of being forbidden. Columns: numerator, denominator.

        >>> from wordodds import Weights
        >>> Weights.counting("ab").gf("bb")
        numerator  denominator
        1 + t      1 - t - t^2
        """
        weights = self._weights_after(keywords.pop("after", None))
        return answered(weights.gf(phrases, occurrences, self._within(keywords)))

    def growth(self, phrases: Phrases | None = None, **keywords: Unpack[Constrained]) -> Result:
        """The factor by which that series grows with each symbol in the long run, and its logarithm to base 2.

        Columns: growth, bits, and for a model hazard, which is 1 - growth, and log10_hazard.

        >>> from wordodds import Weights
        >>> round(float(Weights.counting("01").growth("11")["growth"][0]), 9)
        1.618033989
        """
        weights = self._weights_after(keywords.pop("after", None))
        return answered(weights.growth(phrases, self._within(keywords)))


class Weights(Weighted):
    """A weight for every word over an alphabet, which need not be a probability."""

    __slots__ = ("_native",)

    def __init__(self, native: _native.Weights) -> None:
        """Use `counting`, `symbolic` or `read`."""
        if not isinstance(native, _native.Weights):
            raise TypeError("make weights with Weights.counting, Weights.symbolic or Weights.read")
        self._native = native
        warn(native.notes(), 3)

    def _weights(self) -> _native.Weights:
        return self._native

    @classmethod
    def counting(cls, alphabet: str) -> Weights:
        """Every word weighs 1, so series count words. The alphabet may have ranges, as in "a-z"."""
        return cls(_native.Weights.counting(alphabet))

    @classmethod
    def symbolic(cls, alphabet: str, scheme: Scheme = "single") -> Weights:
        """Keeps the weights as the variables x_a, x_a_b, x_a_b_c and, for a last letter, y_a."""
        return cls(_native.Weights.symbolic(alphabet, scheme))

    @classmethod
    def read(cls, file: File, scheme: Scheme | None = None, *, encoding: str | None = None) -> Weights:
        """Reads a table with the columns gram, weight and perhaps final."""
        return cls(_native.Weights.read(file, scheme, encoding))
