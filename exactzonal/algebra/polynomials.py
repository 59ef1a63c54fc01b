"""The named symmetric functions, and single coefficients of them."""

from typing import Any

import sympy
from gmpy2 import mpq

from exactzonal.algebra.bases import ELEMENTARY, MONOMIAL, POWER, SCHUR, ZONAL, Basis, read_basis
from exactzonal.algebra.hooks import Ratio, norm_ratio, read_norm
from exactzonal.algebra.james import integer_row
from exactzonal.algebra.partitions import Partition, contains, dominates, require_cells
from exactzonal.algebra.products import multiply
from exactzonal.algebra.symmetric import SymmetricFunction, from_terms
from exactzonal.core.fields import Field
from exactzonal.core.numbers import to_sympy


def _element(basis: Basis, kappa: Any) -> SymmetricFunction:
    shape = Partition(kappa)
    require_cells(shape)
    return from_terms(basis, {shape: mpq(1)})


def zonal(kappa: Any, norm: str = "C") -> SymmetricFunction:
    r"""Return the zonal polynomial of a partition.

    The normalisations are "C", with :math:`\sum_\kappa C_\kappa = (\operatorname{tr} Y)^k`;
    James's "Z" (the same as "J"), in which :math:`m_{1^k}` has the coefficient k!; "P", which is
    monic in monomials and is Sage's zonal basis; and "Q", the dual of P.

    Examples
    --------
    >>> ez.zonal((2, 1)).to("monomial")
    12/5*m[2,1] + 18/5*m[1,1,1]
    >>> ez.zonal((2, 1), "P").to("monomial")
    m[2,1] + 3/2*m[1,1,1]
    """
    return _element(read_basis("zonal", None, read_norm(norm)), kappa)


def jack(kappa: Any, alpha: Any, norm: str = "J") -> SymmetricFunction:
    r"""Return the Jack polynomial :math:`J^{(\alpha)}_\kappa`, or its "C", "P" or "Q" form.

    alpha is a positive rational or a symbolic expression: 2 gives zonal polynomials, and 1 with
    the norm "P" Schur functions.

    Examples
    --------
    >>> ez.jack((2, 1), sympy.Symbol("a")).to("monomial")
    (a + 2)*m[2,1] + 6*m[1,1,1]
    """
    return _element(read_basis("jack", alpha, read_norm(norm)), kappa)


def monomial(kappa: Any) -> SymmetricFunction:
    r"""Return :math:`m_\kappa = y_1^{\kappa_1} y_2^{\kappa_2} \cdots` plus its distinct images.

    >>> ez.monomial((2, 1))(sympy.symbols("x y"))
    x**2*y + x*y**2
    """
    return _element(MONOMIAL, kappa)


def power_sum(kappa: Any) -> SymmetricFunction:
    r"""Return :math:`p_\kappa = \prod_i \operatorname{tr} Y^{\kappa_i}`.

    >>> ez.power_sum((1, 1)).to("zonal")
    C[2] + C[1,1]
    """
    return _element(POWER, kappa)


def elementary(kappa: Any) -> SymmetricFunction:
    r"""Return :math:`e_\kappa = \prod_i e_{\kappa_i}`, where :math:`e_r = m_{1^r}`.

    >>> ez.elementary((2,))([[1, 2], [3, 4]])  # the determinant
    -2
    """
    return _element(ELEMENTARY, kappa)


def schur(kappa: Any) -> SymmetricFunction:
    r"""Return the Schur function :math:`s_\kappa = P^{(1)}_\kappa`.

    >>> ez.schur((2, 1)).to("monomial")
    m[2,1] + 2*m[1,1,1]
    """
    return _element(SCHUR, kappa)


def zonal_coefficient(kappa: Any, tau: Any, norm: str = "C") -> sympy.Rational:
    r"""Return :math:`c_{\kappa,\tau}` in :math:`C_\kappa = \sum_\tau c_{\kappa,\tau} m_\tau`.

    Only the partitions between tau and kappa are visited.

    Examples
    --------
    >>> ez.zonal_coefficient((3,), (2, 1)), ez.zonal_coefficient((3,), (2, 1), "Z")
    (3/5, 9)
    """
    row, column, norm = Partition(kappa), Partition(tau), read_norm(norm)
    if row.degree != column.degree or not dominates(row, column):
        return sympy.S.Zero
    alpha = Ratio(2, 1)
    entry = integer_row(row, len(column), alpha, lowest=column)[column]
    return to_sympy(entry * norm_ratio(row, norm, "integral", alpha))


def product_coefficient(nu: Any, mu: Any, kappa: Any) -> sympy.Rational:
    r"""Return g in :math:`C_\nu C_\mu = \sum_\kappa g^\kappa_{\nu\mu} C_\kappa`.

    Examples
    --------
    >>> ez.product_coefficient((2,), (1,), (2, 1))
    4/9
    """
    left, right, shape = Partition(nu), Partition(mu), Partition(kappa)
    if left.degree + right.degree != shape.degree or not (
        contains(shape, left) and contains(shape, right)
    ):
        return sympy.S.Zero
    require_cells(shape)
    product = multiply({left: mpq(1)}, {right: mpq(1)}, ZONAL, Field(), len(shape))
    return to_sympy(product.get(shape, 0))
