"""Exact values as text and LaTeX, at any length."""

from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from exactzonal.core.numbers import from_sympy, to_sympy


# Both printers go through gmpy2, which has no limit of 4300 digits on int-to-text.
class _TextPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: sympy.Rational) -> str:
        return str(from_sympy(value))

    _print_Integer = _print_Rational


class _LatexPrinter(LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: sympy.Rational) -> str:
        if value.q == 1:
            return str(mpz(value.p))
        return rf"{'- ' if value.p < 0 else ''}\frac{{{mpz(abs(value.p))}}}{{{mpz(value.q)}}}"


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
