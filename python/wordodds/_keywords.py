"""The types of the arguments that many methods share."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import IO, Literal, Protocol, SupportsIndex, TypedDict


class Spelt(Protocol):
    """An object that stands for one string, such as Biopython's `Seq` or `SeqRecord`."""

    def __len__(self) -> int: ...


File = str | PathLike[str] | bytes | IO[str] | IO[bytes]
Sequences = Spelt | Iterable[str | Spelt]
Phrases = str | Sequences | PathLike[str] | IO[str] | IO[bytes]
Whole = SupportsIndex | float
Lengths = Whole | str | Iterable[Whole]
Scheme = Literal["single", "double", "triple", "prob-double", "prob-triple", "double-if"]
Route = Literal[
    "auto",
    "stepping",
    "squaring",
    "scalar",
    "structure",
    "renewal",
    "elimination",
    "fourier",
    "contour",
    "polynomials",
    "extremes",
]


class Resources(TypedDict, total=False):
    encoding: str | None
    threads: int | None
    max_memory: int | str | None


class Making(Resources, total=False):
    order: int | None
    start: Literal["space", "stationary"] | None
    smoothing: float | Literal["kneser-ney"] | None
    discount: float | None
    tokens: bool
    verbatim: bool
    keys: str | None
    sentences: bool
    after: str | None


class Asking(Resources, total=False):
    after: str | None
    regex: bool
    iupac: bool
    prosite: bool
    ignore_case: bool
    mismatches: int
    non_overlapping: bool
    both_strands: bool
    phrase_file: File | None
    column: str | None
    method: Literal["auto", "cluster", "recursive"]
    route: Route
    digits: int
    max_work: float | Literal["none"] | None


class Templated(Asking, total=False):
    template: str | None


class Windowed(Asking, total=False):
    window: str | Sequence[str] | None


class Constrained(Templated, Windowed, total=False):
    pass
