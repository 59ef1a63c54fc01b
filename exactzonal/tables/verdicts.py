"""Comparing a value with the digits or the formula that were printed."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from exactzonal.core.numbers import is_real_text, read_rational, to_sympy

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}


def formula(text: str) -> sympy.Expr:
    """Read arithmetic on integers, symbols and named functions, without running anything."""

    def built(node: ast.expr) -> sympy.Expr:
        match node:
            case ast.Constant(value=int(value)):
                return sympy.Integer(value)
            case ast.Name(id=name):
                return sympy.Symbol(name)
            case ast.UnaryOp(op=sign, operand=operand):
                return _OPERATORS[type(sign)](built(operand))
            case ast.BinOp(left=left, op=sign, right=right):
                return _OPERATORS[type(sign)](built(left), built(right))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return sympy.Function(name)(*map(built, arguments))
        raise ValueError(f"cannot read the formula {text!r}")

    return built(ast.parse(text, mode="eval").body)


def judge(printed: str, value: Any) -> tuple[str, sympy.Expr | None]:
    """Return the verdict and, if it is "differs", the value less the printed one."""
    if not printed:
        return "missing", None
    if isinstance(value, str):
        return "agrees" if value == printed else "differs", None
    if value.is_number and is_real_text(printed) and "/" not in printed:
        return _judge_digits(printed, value)
    difference = _simplified(value - formula(printed))
    return ("agrees", None) if difference == 0 else ("differs", difference)


def _judge_digits(printed: str, value: sympy.Expr) -> tuple[str, sympy.Expr | None]:
    mantissa, _, exponent = printed.lower().partition("e")
    unit = sympy.Integer(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    exact = value if value.is_Rational else sympy.Rational(value.evalf(len(printed) + 15))
    difference = exact - to_sympy(read_rational(printed, "a printed value"))
    if abs(difference) <= unit / 2:
        return "agrees", None
    if 0 < difference * sympy.sign(exact) < unit:
        return "truncated", None
    return "differs", difference.evalf(3)


def _simplified(difference: sympy.Expr) -> sympy.Expr:
    """A recurrence is linear in its unknowns, and far quicker to tidy one at a time."""
    if not (unknowns := difference.atoms(AppliedUndef)):
        return sympy.cancel(difference).expand()
    return sympy.Add(*(sympy.factor(difference.diff(u)) * u for u in unknowns))
