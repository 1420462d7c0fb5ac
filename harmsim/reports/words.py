"""What a page shows in place of a short name, or of a number in full."""

import math
from collections.abc import Iterable
from typing import Any, Self

from harmsim.text import figure

_TYPED_DIGITS, _MOST_DIGITS = 4, 12


class Worded(str):
    """Text for the terminal and the CSV files, which a page shows as its `words`."""

    __slots__ = ("words",)
    words: str

    def __new__(cls, short: str, words: str = "") -> Self:
        self = super().__new__(cls, short)
        self.words = words or short
        return self


def words(text: str) -> str:
    return text.words if isinstance(text, Worded) else text


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def rounded(value: Any, digits: int = 3) -> str:
    """To these significant digits, with the zeros among them."""
    near = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(near) < 1e12:
        return figure(value, digits)
    return f"{near:,.{max(0, digits - 1 - math.floor(math.log10(abs(near))))}f}"


def span_pct(low: float, high: float) -> str:
    return f"{low:+g} to {high:+g}%"


def apart(value: Any, bounds: Iterable[Any], digits: int = 3) -> str:
    """Rounded, but never onto a bound that it differs from, nor past one."""
    distinct = [x for x in bounds if not math.isclose(value, x, rel_tol=1e-9)]
    while digits < _MOST_DIGITS and any(
        f"{value:.{digits}g}" == f"{x:.{digits}g}" for x in distinct
    ):
        digits += 1
    return rounded(value, digits)


def shown(cell: Any, bounds: Iterable[Any] = (), digits: int = 3) -> str:
    """A cell on a page. A number as short as a person types, such as a nameplate's, stays whole."""
    if not isinstance(cell, float) or not math.isfinite(cell):
        return words(figure(cell))
    if math.isclose(float(f"{cell:.{max(_TYPED_DIGITS, digits)}g}"), cell, rel_tol=1e-14):
        return f"{cell:,g}" if 1e-4 <= abs(cell) < 1e6 else figure(cell)
    return apart(cell, bounds, digits)
