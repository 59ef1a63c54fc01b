"""The tables of Sugiyama, Takeda and Fukuda."""

from functools import lru_cache
from itertools import permutations
from typing import Any

import sympy
from gmpy2 import unpack

from exactzonal.algebra.blocks import TablePlan, blocks, normalised
from exactzonal.algebra.partitions import partitions
from exactzonal.algebra.polynomials import zonal, zonal_coefficient
from exactzonal.core.numbers import to_sympy
from exactzonal.series.gamma import gamma_recurrence
from exactzonal.stats import WilksLambda, WishartLargestRoot
from exactzonal.tables.catalogue import Cell, recipe

SOURCE = (
    "Source: Sugiyama, Takeda and Fukuda, Recurrence relations of coefficients of the "
    "generalized hypergeometric function and the zonal polynomial."
)


def _upper_point(n: int, sigma: list[Any], digits: int) -> sympy.Expr:
    """The root of the sample covariance matrix is that of a Wishart matrix with Sigma / n."""
    return WishartLargestRoot(n, [sympy.Rational(x) / n for x in sigma]).ppf("0.95", digits)


@recipe("sugiyama-2.1", "x with P(l_1 < n x) = 0.95, for m = 3 and Sigma = I", SOURCE)
def _spherical(cell: Cell, digits: int) -> sympy.Expr:
    return _upper_point(cell["n"], [1, 1, 1], digits)


@recipe("sugiyama-2.2", "x with P(l_1 < n x) = 0.95, for Sigma = diag(2, 1.2, 0.8)", SOURCE)
def _general(cell: Cell, digits: int) -> sympy.Expr:
    return _upper_point(cell["n"], [2, "6/5", "4/5"], digits)


@recipe(
    "sugiyama-3.1",
    "Z_kappa of degree 3 in three bases",
    "b1, b2, b3 are the monomials of (3), (2,1), (1,1,1); s are power sums, and a elementary.",
    SOURCE,
)
def _three_bases(cell: Cell, digits: int) -> sympy.Expr:
    def element(shape: tuple[int, ...]) -> sympy.Expr:
        if cell["basis"] == "monomial":
            return sympy.Symbol(f"b{len(shape)}")
        letter = "s" if cell["basis"] == "power" else "a"
        return sympy.Mul(*(sympy.Symbol(f"{letter}{part}") for part in shape))

    terms = zonal(cell["kappa"], "Z").to(cell["basis"]).coefficients().items()
    return sympy.Add(*(c * element(shape) for shape, c in terms))


@recipe("sugiyama-3.2", "The monomial coefficients of C_(20)(Y) / C_(20)(I), for m = 3", SOURCE)
def _degree_twenty(cell: Cell, digits: int) -> sympy.Expr:
    return zonal_coefficient((20,), (cell["k1"], cell["k2"], cell["k3"])) / zonal((20,))([1, 1, 1])


@lru_cache(maxsize=1)
def _sum_at_identity(k: int) -> sympy.Expr:
    """Add up every coefficient of degree k, times the number of terms in its monomial."""
    plan, total = TablePlan.read(k, 3, "C", "monomial", 2), 0
    counts = {tuple(tau): len(set(permutations((*tau, 0, 0)[:3]))) for tau in partitions(k, 3)}
    for block in blocks(plan, in_order=False):
        sums = unpack(sum(counts[tau] * x for tau, x in block.columns.items()), block.width)
        total += sum(normalised(plan, kappa, [sums[n]])[0] for kappa, n in block.slots.items())
    return to_sympy(total)


@recipe(
    "sugiyama-3.3",
    "The sum of C_kappa(I) over the partitions of k, for m = 3",
    "The sum is taken over the coefficients of every polynomial. Scaled is the sum over 3^k.",
    SOURCE,
)
def _check_sums(cell: Cell, digits: int) -> sympy.Expr:
    return _sum_at_identity(cell["k"]) / (3 ** cell["k"] if cell["column"] == "scaled" else 1)


@recipe(
    "sugiyama-3.4",
    "Moments of det S / (det S_11 det S_22), for 3 + 3 variables and rho^2 = 0.8, 0.6, 0.4",
    SOURCE,
)
def _independence_moments(cell: Cell, digits: int) -> sympy.Expr:
    rho = [sympy.sqrt(sympy.Rational(n, 5)) for n in (4, 3, 2)]
    return WilksLambda(3, 3, cell["N"] - 4, rho=rho).moment(cell["h"], digits)


@recipe(
    "sugiyama-appendix",
    "The recurrences for gamma(j1, ..., jj)",
    "In our copy, A.2 at j = 6 has part of its formula twice; the two parts are added here.",
    SOURCE,
)
def _recurrences(cell: Cell, digits: int) -> sympy.Expr:
    a, b, c = sympy.symbols("a b c")
    return gamma_recurrence([a, b][: int(cell["function"][0])], [c], cell["j"]).rhs
