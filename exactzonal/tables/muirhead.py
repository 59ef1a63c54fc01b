"""The coefficients printed by Muirhead."""

import sympy

from exactzonal import asymptotics
from exactzonal.algebra.polynomials import power_sum
from exactzonal.tables.catalogue import Cell, recipe

SOURCE = (
    "Source: Muirhead (1972), The asymptotic noncentral distribution of Hotelling's "
    "generalized T0^2."
)
_SIGMA = "sigma1, sigma2, ... are the power sums of Omega."


def _index(cell: Cell) -> int:
    return int(cell["coefficient"].split("_")[1])


@recipe("muirhead-Q", "Q_k of (3.10) to (3.12), in the power sums s of R", SOURCE)
def _logarithms(cell: Cell, digits: int) -> sympy.Expr:
    return asymptotics.muirhead_Q(_index(cell))


@recipe("muirhead-P", "P_1 of (3.14), also in the zonal polynomials C of R, and T_1", SOURCE)
def _first_terms(cell: Cell, digits: int) -> sympy.Expr:
    if cell["coefficient"] == "T_1":
        w, t = sympy.symbols("w t")
        return asymptotics.muirhead_T(1).subs(w, 1 / (1 + 2 * t))
    value = asymptotics.muirhead_P(1)
    if cell["coefficient"].endswith("zonal"):
        for k in (1, 2):
            terms = power_sum((k,)).to("zonal").coefficients().items()
            in_zonals = sum(c * sympy.Symbol("C_" + "".join(map(str, s))) for s, c in terms)
            value = value.subs(sympy.Symbol(f"s{k}"), in_zonals)
    return value


@recipe("muirhead-a", "a_j of (4.1), the first order of the tail of T0^2", _SIGMA, SOURCE)
def _first_order(cell: Cell, digits: int) -> sympy.Expr:
    return asymptotics.t0_a(_index(cell))


@recipe("muirhead-b", "b_j of (4.1), the second order of the tail of T0^2", _SIGMA, SOURCE)
def _second_order(cell: Cell, digits: int) -> sympy.Expr:
    return asymptotics.t0_b(_index(cell))
