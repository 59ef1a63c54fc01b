"""Symmetric functions as text and LaTeX."""

from collections import Counter
from collections.abc import Iterable, Iterator

import sympy

from exactzonal.algebra.bases import Basis
from exactzonal.algebra.partitions import Shape
from exactzonal.core import printing
from exactzonal.core.numbers import Exact, to_sympy

_LATEX_LINE = 120  # characters of source that fill about a line of print


def element_text(basis: Basis, shape: Shape) -> str:
    """Return a name such as C[2,1], or J(3)[2,1] for a Jack polynomial with alpha = 3."""
    alpha = f"({printing.text(basis.alpha)})" if basis.name == "jack" else ""
    return f"{basis.letter}{alpha}[{','.join(map(str, shape))}]"


def element_expr(basis: Basis, shape: Shape) -> sympy.Expr:
    """Return a product of p1, p2, ... or e1, e2, ..., or else one symbol such as m[2,1]."""
    if basis.is_multiplicative or not shape:
        return sympy.Mul(*(sympy.Symbol(f"{basis.letter}{part}") for part in shape))
    return sympy.Symbol(element_text(basis, shape))


def _element_latex(basis: Basis, shape: Shape) -> str:
    if basis.is_multiplicative:
        return " ".join(
            f"{basis.letter}_{{{part}}}" + (f"^{{{n}}}" if n > 1 else "")
            for part, n in Counter(shape).items()
        )
    alpha = f"^{{({printing.latex(basis.alpha)})}}" if basis.name == "jack" else ""
    return f"{basis.letter}{alpha}_{{{','.join(map(str, shape))}}}"


def signed_terms(
    basis: Basis, terms: Iterable[tuple[Shape, Exact]], *, latex: bool
) -> Iterator[str]:
    """Yield each term with its sign: "+ 3*m[2]", "- m[1,1]"."""
    for shape, value in terms:
        coefficient = to_sympy(value)
        negative = coefficient.could_extract_minus_sign()
        coefficient = -coefficient if negative else coefficient
        factor = printing.latex(coefficient) if latex else printing.text(coefficient)
        if coefficient.is_Add and (shape or negative):
            factor = f"({factor})"
        if shape:
            element = _element_latex(basis, shape) if latex else element_text(basis, shape)
            factor = element if coefficient == 1 else f"{factor}{' ' if latex else '*'}{element}"
        yield f"{'-' if negative else '+'} {factor}"


def joined(terms: Iterable[str]) -> str:
    """Return the sum of signed terms."""
    text = " ".join(terms)
    return "-" + text[2:] if text.startswith("- ") else text[2:] or "0"


def aligned(terms: Iterable[str]) -> str:
    """Return the sum of signed LaTeX terms as an align* environment, broken into lines."""
    lines = [""]
    for term in terms:
        if lines[-1] and len(lines[-1]) + len(term) > _LATEX_LINE:
            lines.append("")
        lines[-1] += f" {term}"
    lines[0] = " " + joined([lines[0].strip()])
    body = " \\\\\n".join(f"&{line}" for line in lines)
    return f"{{\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\n\\end{{align*}}}}"
