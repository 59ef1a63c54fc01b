"""Exact arithmetic on a mix of rationals, irrationals and symbols, without building expressions."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy
from gmpy2 import mpq
from sympy.polys.rings import sring

from exactzonal.core.numbers import Exact, from_sympy, to_sympy
from exactzonal.core.quotients import Quotient

# A member of some Field: an mpq, a sparse polynomial or a rational function.
Element: TypeAlias = Any


class Field:
    """A domain that holds the given values: plain mpq if it can be.

    Irrationals count as symbols until they leave, which is far faster than a number field. With
    ``divide=False`` only rationals may divide, and polynomials need no denominators.
    """

    def __init__(self, values: Iterable[Exact] = (), *, divide: bool = True) -> None:
        others = list({value: None for value in values if isinstance(value, sympy.Basic)})
        self._ring: Any = None
        if others:
            parts = [part for value in others for part in value.as_numer_denom()]
            if not any(part.free_symbols for part in parts):
                parts.append(sympy.Dummy())  # a ring needs a generator
            self._ring, polynomials = sring(parts, field=True)
            pairs = list(zip(polynomials[::2], polynomials[1::2]))
            self._divides = divide or not all(bottom.is_ground for _, bottom in pairs)
            self._known = {
                value: Quotient(top) / Quotient(bottom)
                if self._divides
                else top.quo_ground(bottom.LC)
                for value, (top, bottom) in zip(others, pairs)
            }
            self._has_relations = not all(g.is_Symbol for g in self._ring.symbols)
        self.zero = self.of(0)
        self.one = self.of(1)

    @property
    def is_rational(self) -> bool:
        """Whether the elements are mpq."""
        return self._ring is None

    def of(self, value: Exact) -> Element:
        """Return a rational, or one of the values that the field was made for, as an element."""
        if self._ring is None:
            return mpq(value)
        if isinstance(value, sympy.Basic):
            return self._known[value]
        constant = self._ring(sympy.QQ(int(value.numerator), int(value.denominator)))
        return Quotient(constant) if self._divides else constant

    def exact(self, element: Element) -> Exact:
        """Return an element as an exact value, in lowest terms and with a factored denominator."""
        if self._ring is None:
            return mpq(element)
        element = self.zero + element
        if not self._divides:
            return from_sympy(self._polynomial(element))
        element = element.reduced()
        top, bottom = element.top, []
        for factor, n in element.bottom.items():
            scale, whole = factor.clear_denoms()
            top *= scale**n
            bottom.append(self._polynomial(whole) ** -n)
        return from_sympy(sympy.Mul(self._polynomial(top), *bottom))

    def _polynomial(self, polynomial: Any) -> sympy.Expr:
        value = polynomial.as_expr()
        return value.expand() if self._has_relations or not self._ring.domain.is_QQ else value

    def expression(self, element: Element) -> sympy.Expr:
        """Return an element as a sympy expression."""
        return to_sympy(self.exact(element))
