"""Exact values as text and LaTeX, at any length."""

import re
from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from exactzonal.core.numbers import from_sympy, to_sympy

_LONGEST_NUMBER = 40  # digits, in a fraction
_LONGEST_FRACTION = 130  # characters of LaTeX


# Both printers go through gmpy2, which has no limit of 4300 digits on int-to-text.
class _TextPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: sympy.Rational) -> str:
        return str(from_sympy(value))

    _print_Integer = _print_Rational


class _LatexPrinter(LatexPrinter):  # type: ignore[misc]
    """TeX cannot break a fraction or a number, so long ones get a slash and places to break."""

    def _print_Rational(self, value: sympy.Rational) -> str:
        top, bottom = str(mpz(abs(value.p))), str(mpz(value.q))
        is_long = max(len(top), len(bottom)) > _LONGEST_NUMBER * (1 + (value.q == 1))
        if is_long:
            top, bottom = (r"\allowbreak ".join(re.findall(".{1,20}", x)) for x in (top, bottom))
        if value.q == 1:
            return f"-{top}" if value.p < 0 else top
        return ("- " if value.p < 0 else "") + _quotient(top, bottom, is_long)

    def _print_Function(self, value: sympy.Function, exp: str | None = None) -> str:
        if exp or not isinstance(value, AppliedUndef):
            return str(super()._print_Function(value, exp))
        arguments = ", ".join(map(self._print, value.args))  # without braces, which forbid a break
        return f"{self._hprint_Function(value.name)}({arguments})"

    def _print_Mul(self, value: sympy.Mul) -> str:
        source = str(super()._print_Mul(value))
        top, bottom = sympy.fraction(value)
        if len(source) <= _LONGEST_FRACTION or bottom == 1:
            return source
        if value.could_extract_minus_sign() and top.is_Mul:
            return f"- {self._print(-value)}"
        above, below = (
            self._print(x) if x.is_Integer else f"({self._print(x)})" for x in (top, bottom)
        )
        return _quotient(above, below, True)


def _quotient(top: str, bottom: str, is_long: bool) -> str:
    return rf"{top} / \allowbreak {bottom}" if is_long else rf"\frac{{{top}}}{{{bottom}}}"


def text(value: Any) -> str:
    """Return a number or an expression as text."""
    if type(value) in (int, mpz, mpq):
        return str(mpq(value))
    return str(_TextPrinter().doprint(value))


def latex(value: Any) -> str:
    """Return a number or an expression as LaTeX that can break across lines."""
    settings = {"full_prec": True}
    source = str(_LatexPrinter(settings).doprint(to_sympy(value)))
    # TeX never breaks a line between \left and \right.
    return source.replace(r"\left(", "(").replace(r"\right)", ")")
