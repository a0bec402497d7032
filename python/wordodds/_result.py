"""Answers as columns, how they are shown, and the warnings that come with them."""

from __future__ import annotations

import html
import math
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

# A longer result shows only its first and last rows.
MOST_ROWS = 20
LONGEST_CELL = 60
# Below this a float has lost digits, and its logarithm is shown instead.
LEAST_FLOAT = 1e-300
# From this size on, a logarithm has too few digits left for a mantissa.
LARGEST_LOG = 1e10
# A longer integer is shown by its size.
MOST_BITS = 190
LEAST_ZEROS = 6


class Note(UserWarning):
    """Something that was guessed, skipped or left without an answer."""


class Result(dict[str, Any]):
    """The command line's CSV columns by name, ready for `pandas.DataFrame` or `polars.DataFrame`.

    Numbers are NumPy arrays, with NaN where there is no answer, and text is a list of strings. A value below 1e-308
    is 0 in its own column, and is kept by its `log10_` column. Exact terms, and lengths from 2**63 on, are arrays of
    Python objects.
    """

    __slots__ = ()

    def _rows(self) -> tuple[list[list[str]], int]:
        """The header and the rows that are shown, and how many there are in all."""
        names = [name for name in self if not name.startswith("log10_")]
        total = min((len(self[name]) for name in names), default=0)
        shown = range(total) if total <= MOST_ROWS else [*range(MOST_ROWS // 2), *range(total - MOST_ROWS // 2, total)]
        rows = [[self._cell(name, row) for name in names] for row in shown]
        if total > MOST_ROWS:
            rows.insert(MOST_ROWS // 2, ["..."] * len(names))
        return [names, *rows], total

    def _cell(self, name: str, row: int) -> str:
        value = self[name][row]
        if isinstance(value, str):
            text = value if value == value.strip() and value.isprintable() else repr(value)
            return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 3] + "..."
        if name == "length" and not isinstance(value, float):
            return length(str(value))
        if isinstance(value, int | Fraction):
            return exact(value)
        if not isinstance(value, float):
            return str(value)
        logarithm = self[f"log10_{name}"][row] if f"log10_{name}" in self else math.nan
        if math.isfinite(logarithm) and not LEAST_FLOAT < abs(value) < math.inf:
            return "-" * (math.copysign(1, value) < 0) + power_of_ten(logarithm)
        return "" if math.isnan(value) else f"{value:.10g}"

    def __repr__(self) -> str:
        rows, total = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(lines + [f"({total:,} rows)"] * (total > MOST_ROWS))

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        """IPython would otherwise show this as a plain dictionary."""
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        (header, *rows), total = self._rows()

        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(line("td", row) for row in rows)
        footer = f"<p>{total:,} rows</p>" * (total > MOST_ROWS)
        return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>{footer}"


def power_of_ten(logarithm: float) -> str:
    if abs(logarithm) >= LARGEST_LOG:
        return f"10^{logarithm:.10g}"
    exponent = math.floor(logarithm)
    return f"{10 ** (logarithm - exponent):.4g}e{exponent}"


def length(digits: str) -> str:
    """A long run of zeros becomes an exponent."""
    significant = digits.rstrip("0")
    if len(digits) - len(significant) < LEAST_ZEROS:
        return digits
    return f"{significant[0]}.{significant[1:]}".rstrip(".") + f"e{len(digits) - 1}"


def exact(value: int | Fraction) -> str:
    above, below = abs(value.numerator), value.denominator
    if above.bit_length() + below.bit_length() > MOST_BITS:
        return "about " + "-" * (value < 0) + power_of_ten(math.log10(above) - math.log10(below))
    return str(value)


def warn(notes: Iterable[str], stacklevel: int) -> None:
    for note in notes:
        warnings.warn(note, Note, stacklevel=stacklevel + 1)


def answered(returned: tuple[dict[str, Any], list[str]]) -> Result:
    """For a public method to return, so that a warning names the line that called it."""
    columns, notes = returned
    if notes:
        warn(notes, 3)
    return Result(columns)
