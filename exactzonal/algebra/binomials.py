"""Generalised binomial coefficients, and the Laguerre polynomials built on them."""

from collections.abc import Mapping
from functools import lru_cache
from math import comb, prod
from types import MappingProxyType
from typing import Any

import sympy
from gmpy2 import mpq

from exactzonal.algebra.bases import ZONAL, Vector, add_multiple
from exactzonal.algebra.hooks import Ratio, norm_ratio
from exactzonal.algebra.partitions import (
    Partition,
    Shape,
    cells,
    contains,
    removable_rows,
    require_cells,
    without_cell,
)
from exactzonal.algebra.symmetric import SymmetricFunction, from_terms
from exactzonal.core.fields import Element, Field
from exactzonal.core.limits import require, size
from exactzonal.core.numbers import (
    Exact,
    brief,
    from_sympy,
    is_rational,
    read_alpha,
    read_count,
    read_number,
    to_sympy,
)

_LARGEST_CACHED_DEGREE = 16


def _one_cell(shape: Shape, i: int, alpha: Ratio) -> Element:
    """Return binom(shape, shape less a cell of row i)."""
    p, q = alpha.p, alpha.q
    gaps = [p * (shape[i] - part) + q * (j - i) for j, part in enumerate(shape) if j != i]
    top = alpha.product([p * shape[i] + q * (len(shape) - 1 - i), *(gap - q for gap in gaps)])
    return alpha.quotient(top, alpha.product([p, *gaps]))


def _descend(kappa: Shape, lowest: Shape, alpha: Ratio) -> Vector:
    """Return binom(kappa, sigma) for every sigma between `lowest` and kappa, cell by cell."""
    require_cells(kappa)
    spare = [a - b + 1 for a, b in zip(kappa, (*lowest, *[0] * len(kappa)))]
    count = size(min(prod(spare), comb(len(kappa) + max(kappa, default=0), len(kappa))))
    each = 1e-3 if alpha.field else 2e-6
    require(f"the binomials of {brief(kappa)}", seconds=each * count, megabytes=4e-5 * count)
    level = {kappa: alpha.quotient(1, 1)}
    found = dict(level)
    for removed in range(1, sum(kappa) - sum(lowest) + 1):
        below: Vector = {}
        for shape, value in level.items():
            rows = [i for i in removable_rows(shape) if i >= len(lowest) or shape[i] > lowest[i]]
            steps = ((without_cell(shape, i), _one_cell(shape, i, alpha)) for i in rows)
            add_multiple(below, steps, value / removed)
        found |= (level := below)
    return found


@lru_cache(maxsize=1024)
def _small_binomials(kappa: Shape, alpha: Ratio) -> Mapping[Shape, mpq]:
    return MappingProxyType(_descend(kappa, (), alpha))


def binomials(kappa: Shape, alpha: mpq, lowest: Shape = ()) -> Mapping[Shape, mpq]:
    """Return binom(kappa, sigma) for at least every sigma between `lowest` and kappa."""
    if sum(kappa) <= _LARGEST_CACHED_DEGREE:
        return _small_binomials(kappa, Ratio.of(alpha))
    return _descend(kappa, lowest, Ratio.of(alpha))


def binomial(kappa: Any, sigma: Any, *, alpha: Any = 2) -> sympy.Expr:
    r"""Return the generalised binomial coefficient; alpha may be a symbol.

    .. math:: \frac{C_\kappa(I + Y)}{C_\kappa(I)}
              = \sum_\sigma \binom{\kappa}{\sigma} \frac{C_\sigma(Y)}{C_\sigma(I)}

    Examples
    --------
    >>> ez.binomial((4, 1, 1), (2,)), ez.binomial((3, 2), (2,))
    (8, 16/3)
    """
    outer, inner = Partition(kappa), Partition(sigma)
    parameter = read_alpha(alpha, symbols=True)
    if not contains(outer, inner):
        return sympy.S.Zero
    if is_rational(parameter):
        return to_sympy(binomials(outer, parameter, inner)[inner])
    field = Field([parameter])
    return field.expression(_descend(outer, inner, Ratio.of(parameter, field))[inner])


def laguerre(kappa: Any, a: Any, m: Any) -> SymmetricFunction:
    r"""Return Constantine's Laguerre polynomial in the zonal basis; a and m may be symbols.

    .. math:: L^a_\kappa(S) = (c)_\kappa C_\kappa(I_m) \sum_\sigma \binom{\kappa}{\sigma}
              \frac{(-1)^{|\sigma|} C_\sigma(S)}{(c)_\sigma C_\sigma(I_m)},
              \qquad c = a + (m + 1)/2

    For m = 1 this is k! times the classical polynomial.

    Examples
    --------
    >>> ez.laguerre((2,), 0, 1)
    2 - 4*C[1] + C[2]
    """
    shape, zonal_alpha = Partition(kappa), Ratio(2, 1)
    dimension = to_sympy(read_count(m, "m"))
    c = to_sympy(read_number(a, "a", symbols=True)) + (dimension + 1) / 2
    if dimension.is_Integer and len(shape) > dimension:  # it vanishes at every m x m matrix
        return from_terms(ZONAL, {})
    lower = binomials(shape, mpq(2))
    # Both quotients are products over the cells that sigma lacks, so nothing is divided.
    factors = {
        (i, j): (c + j - sympy.Rational(i, 2), dimension - i + 2 * j) for i, j in cells(shape)
    }
    outer = norm_ratio(shape, "C", "J", zonal_alpha)
    terms: dict[Shape, Exact] = {}
    for sigma, choose in lower.items():
        constant = (-1) ** sum(sigma) * choose * outer / norm_ratio(sigma, "C", "J", zonal_alpha)
        lacking = factors.keys() - set(cells(sigma))
        value = sympy.Mul(to_sympy(constant), *(x for cell in lacking for x in factors[cell]))
        terms[sigma] = from_sympy(value if value.free_symbols else value.expand())
    return from_terms(ZONAL, terms)
