"""Fractions, which a float would spoil for exact work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ._result import warn

# A float holds every whole number below this, and the library takes them as exact counts.
MOST_WHOLE = 10**15


def as_counts(weights: Sequence[Any], keywords: Any) -> Sequence[Any]:
    """Fractions as whole numbers in the same ratios. Smoothing would take those for counts, so it leaves them alone."""
    if keywords.get("smoothing") or not any(isinstance(weight, Fraction) for weight in weights):
        return weights
    if all(isinstance(weight, int | Fraction) for weight in weights):
        denominator = math.lcm(*(weight.denominator for weight in weights))
        if max(weights) * denominator < MOST_WHOLE:
            return [int(weight * denominator) for weight in weights]
    warn(["these fractions were rounded to floats, also for exact work; a model file keeps them whole"], 3)
    return weights
