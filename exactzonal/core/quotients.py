"""Rational functions whose denominators stay factored.

Ours are products of small factors, so trial division replaces the polynomial gcd. That is far
faster than sympy's fraction fields, whose heuristic gcd also fails outright on some inputs.
"""

from collections import Counter
from functools import lru_cache
from typing import Any

from sympy.polys.rings import PolyElement


@lru_cache(maxsize=4096)
def _factored(polynomial: PolyElement, ring: Any) -> tuple[Any, tuple[tuple[Any, int], ...]]:
    """Return the leading coefficient and the monic irreducible factors."""
    if polynomial.is_ground:
        return polynomial.LC, ()
    factors = [(polynomial, 1)] if polynomial.is_linear else polynomial.factor_list()[1]
    return polynomial.LC, tuple((factor.monic(), n) for factor, n in factors)


def _times(top: PolyElement, factors: Counter[PolyElement]) -> PolyElement:
    for factor in factors.elements():
        top = top * factor
    return top


class Quotient:
    """top / product of `bottom`. Only a division, or `reduced`, brings it to lowest terms."""

    __slots__ = ("bottom", "top")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, top: PolyElement, bottom: Counter[PolyElement] | None = None) -> None:
        self.top = top
        self.bottom = bottom if top and bottom else Counter()

    def _lifted(self, other: Any) -> "Quotient":
        return other if isinstance(other, Quotient) else Quotient(self.top.ring(int(other)))

    def reduced(self) -> "Quotient":
        top, bottom = self.top, self.bottom.copy()
        for factor in self.bottom:
            while bottom[factor]:
                quotient, remainder = divmod(top, factor)
                if remainder:
                    break
                top = quotient
                bottom[factor] -= 1
        return Quotient(top, +bottom)

    def __bool__(self) -> bool:
        return bool(self.top)

    def __eq__(self, other: object) -> bool:
        return not self - other

    def __neg__(self) -> "Quotient":
        return Quotient(-self.top, self.bottom)

    def __add__(self, other: Any) -> "Quotient":
        other = self._lifted(other)
        if self.bottom == other.bottom:
            return Quotient(self.top + other.top, self.bottom)
        top = _times(self.top, other.bottom - self.bottom)
        top += _times(other.top, self.bottom - other.bottom)
        return Quotient(top, self.bottom | other.bottom)

    def __sub__(self, other: Any) -> "Quotient":
        return self.__add__(-self._lifted(other))

    def __rsub__(self, other: Any) -> "Quotient":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "Quotient":
        other = self._lifted(other)
        return Quotient(self.top * other.top, self.bottom + other.bottom)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "Quotient":
        other = self._lifted(other)
        if not other:
            raise ZeroDivisionError("division of a rational function by zero")
        lead, factors = _factored(other.top, other.top.ring)
        bottom = self.bottom + Counter(dict(factors))
        top = _times(self.top.quo_ground(lead), other.bottom - bottom)
        quotient = Quotient(top, bottom - other.bottom)
        return quotient.reduced() if factors else quotient

    def __rtruediv__(self, other: Any) -> "Quotient":
        return self._lifted(other).__truediv__(self)

    def __pow__(self, exponent: int) -> "Quotient":
        if not exponent:
            return self._lifted(1)
        return Quotient(
            self.top**exponent, Counter({f: n * exponent for f, n in self.bottom.items()})
        )
