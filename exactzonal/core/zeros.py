"""The one test of whether an exact expression is zero."""

import sympy


def zero_test(value: sympy.Expr) -> tuple[bool | None, sympy.Expr]:
    """Return whether the value is zero, or None if sympy cannot tell; and the value, tidied."""
    # sympy's polynomial routines mangle traces, so they go through as plain symbols.
    traces = {trace: sympy.Dummy() for trace in value.atoms(sympy.Trace)}
    tidy = sympy.cancel(value.xreplace(traces).doit().expand())
    verdict: bool | None = bool(tidy == 0)
    parts = sympy.preorder_traversal(tidy)
    if not all(
        x.is_Symbol or x.is_Rational or x.is_Add or x.is_Mul or _is_whole_power(x) for x in parts
    ):
        tidy = sympy.simplify(sympy.expand_func(tidy))
        verdict = tidy.equals(0)
    return verdict, tidy.xreplace({dummy: trace for trace, dummy in traces.items()})


def _is_whole_power(value: sympy.Basic) -> bool:
    return bool(value.is_Pow and value.exp.is_Integer)
