"""Decimal and fractional lengths as whole numbers, so that what fits on paper fits here."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

# Areas of this many cells each way still fit a double exactly.
MOST_CELLS = 2**26


@lru_cache(2**14)
def exact(length: float) -> Fraction:
    """The number that was meant: 3.2 is 16/5, and 0.333333333333 is 1/3."""
    simple = Fraction(length).limit_denominator(10**6)
    return simple if abs(simple - length) <= 1e-11 * abs(length) else Fraction(repr(float(length)))


def common_unit(lengths: Iterable[Fraction], least: Fraction) -> Fraction | None:
    """The largest length that divides all of these, unless it is below `least`."""
    unit = Fraction(0)
    for length in lengths:
        top = math.gcd(unit.numerator * length.denominator, length.numerator * unit.denominator)
        unit = Fraction(top, unit.denominator * length.denominator)
        if 0 < unit < least:
            return None
    return unit or None


def step_of(amounts: Iterable[float]) -> float:
    """Every sum of these is a multiple of it; 0 if they have no useful common step."""
    fractions = [exact(each) for each in set(amounts)]
    return float(common_unit(fractions, max(fractions, default=Fraction(0)) / 10**9) or 0)
