"""Pillai's decomposition of the multivariate beta matrix into independent betas.

Write L = TT' with T lower triangular. T is the corner of a product of plane rotations, one for
each cell (j, i) with j >= i: the signal of column i runs down, that of row j runs right, and they
meet in the cell. The sines of the rotations are the signed roots of the independent betas.
"""

from collections.abc import Callable, Iterator, Mapping
from math import prod, sqrt
from random import Random
from typing import Any, TypeAlias

import mpmath
import sympy
from gmpy2 import is_square, isqrt, mpq

from exactzonal.core.limits import require, size
from exactzonal.core.matrices import read_matrix
from exactzonal.core.numbers import from_sympy, read_integer, read_real, to_sympy
from exactzonal.stats.beta import Beta
from exactzonal.stats.distribution import Distribution, Frozen
from exactzonal.stats.model import Model, Statistic

Cell: TypeAlias = tuple[int, int]  # (row, column), counted from 1


def _cells(m: int) -> list[Cell]:
    return [(j, i) for j in range(1, m + 1) for i in range(1, j + 1)]


def _triangle(sines: Mapping[Cell, Any], m: int, root: Callable[[Any], Any]) -> list[list[Any]]:
    """Return the rows of T, each as long as its index."""
    rows: list[list[Any]] = []
    columns: list[list[Any]] = []  # each signal as a combination of the inputs
    for j in range(1, m + 1):
        columns = [[*column, 0] for column in columns] + [[0] * (j - 1) + [1]]
        row = [0] * j
        for i, column in enumerate(columns):
            s = sines[j, i + 1]
            c = root(1 - s * s)
            columns[i] = [c * x - s * y for x, y in zip(column, row)]
            row = [s * x + c * y for x, y in zip(column, row)]
        rows.append(row)
    return rows


def _shapes(model: Model, cell: Cell) -> tuple[mpq, mpq]:
    j, i = cell
    return ((model.n2 + 1 - i) / 2, model.n1 / 2) if i == j else (mpq(1, 2), (model.n1 - j + i) / 2)


def _triangles(model: Model, count: Any, seed: Any) -> Iterator[list[list[float]]]:
    if model.effect.rank > 1:
        raise ValueError("the independent betas exist for an effect of rank one, not more")
    m, n = int(model.m), read_integer(count, "size")
    require("this sample", seconds=size(n) * (2e-5 + 1e-6 * size(m) ** 3), megabytes=4e-5 * size(n))
    random = Random(seed if seed is None else read_integer(seed, "seed"))
    shapes = {cell: tuple(map(float, _shapes(model, cell))) for cell in _cells(m)}
    effect, n1 = float(model.effect.trace), float(model.n1)
    for _ in range(n):
        sines = {
            (j, i): sqrt(random.betavariate(a, b)) * (1 if i == j else random.choice((1, -1)))
            for (j, i), (a, b) in shapes.items()
        }
        if omega := effect:
            if model.is_correlation:
                omega = effect / (1 - effect) * random.gammavariate(float(model.half_total), 2)
            signal = random.gauss(sqrt(omega)) ** 2
            signal += random.gammavariate((n1 - 1) / 2, 2) if n1 > 1 else 0
            error = random.gammavariate(float(model.n2) / 2, 2)
            sines[1, 1] = sqrt(error / (error + signal))
        yield _triangle(sines, m, sqrt)


def _gram(rows: list[list[Any]]) -> list[list[Any]]:
    return [[sum(x * y for x, y in zip(row, other)) for other in rows] for row in rows]


def _statistic_of(rows: list[list[float]], statistic: Statistic) -> float:
    match statistic:
        case Statistic.PILLAI:
            return len(rows) - sum(x * x for row in rows for x in row)
        case Statistic.WILKS:
            return prod(row[-1] ** 2 for row in rows)
    roots = [float(x) for x in mpmath.fp.eigsy(mpmath.fp.matrix(_gram(rows)), eigvals_only=True)]
    return 1 - min(roots) if statistic is Statistic.ROY else sum(1 / x - 1 for x in roots)


def statistic_samples(model: Model, statistic: Statistic, count: Any, seed: Any) -> list[float]:
    """Return random values of one statistic."""
    return [_statistic_of(rows, statistic) for rows in _triangles(model, count, seed)]


class BetaDecomposition(Frozen):
    """Pillai's independent betas of L = C^-1 E C'^-1, where H + E = CC' and C is lower triangular.

    L has the roots of I - H (H + E)^-1. The effect has rank one, along the first variable, and
    n1, n2 >= m. A factor is named by its cell (j, i) with j >= i, counted from 1.

    Examples
    --------
    >>> betas = stats.BetaDecomposition(2, 3, 5)
    >>> betas.laws()[2, 1]
    Beta(a=1/2, b=1, scale=1)
    >>> roots = betas.signed_roots([["1/2", "-1/10"], ["-1/10", "1/3"]])
    >>> {cell: root**2 for cell, root in roots.items()}
    {(1, 1): 1/2, (2, 1): 6/103, (2, 2): 47/150}
    >>> betas.matrix(roots).tolist()
    [[1/2, -1/10], [-1/10, 1/3]]
    """

    def __init__(self, m: Any, n1: Any, n2: Any, *, omega: Any = None, rho: Any = None) -> None:
        model, arguments = Model.read(m, n1, n2, omega, rho, swap=False)
        if model.is_symbolic:
            raise TypeError("the decomposition needs numbers for all the parameters, not symbols")
        if model.n1 < model.m:
            raise ValueError(
                "the decomposition needs n1 >= m: use (n1, m, n1 + n2 - m) in its place"
            )
        if model.effect.rank > 1:
            raise ValueError("the independent betas exist for an effect of rank one, not more")
        self._model, self._m = model, int(model.m)
        self._freeze(arguments)

    def laws(self) -> dict[Cell, Distribution]:
        """Return the law of each factor. Only that of (1, 1) depends on the effect."""
        from exactzonal.stats.criteria import WilksLambda  # which samples through this module

        model = self._model
        require("these laws", seconds=1e-5 * size(self._m) ** 2)
        laws: dict[Cell, Distribution] = {c: Beta(*_shapes(model, c)) for c in _cells(self._m)}
        if model.effect.rank:
            strength = to_sympy(model.effect.trace)
            effect = {"rho": sympy.sqrt(strength)} if model.is_correlation else {"omega": strength}
            laws[1, 1] = WilksLambda(1, model.n1, model.n2, **effect)
        return laws

    def signed_roots(self, L: Any) -> dict[Cell, sympy.Expr]:
        """Return the square roots of the factors of L, exactly, with the signs that `matrix` needs."""
        matrix = sympy.Matrix([list(map(to_sympy, row)) for row in read_matrix(L, "L")])
        m, identity = self._m, sympy.eye(self._m)
        require("these factors", seconds=2e-5 * size(m) ** 6)
        if matrix.shape != (m, m) or matrix != matrix.T:
            raise ValueError(f"L must be a symmetric {m} x {m} matrix")
        if not (matrix.is_positive_definite and (identity - matrix).is_positive_definite):
            raise ValueError("L must have all its roots between 0 and 1")
        unit, pivots = matrix.LDLdecomposition()  # T = unit * sqrt(pivots)

        def gap(first: int, last: int) -> sympy.Matrix:
            block = slice(first, last + 1)
            return (
                identity[block, block]
                - unit[block, block] * pivots[block, block] * unit[block, block].T
            )

        roots = {(i + 1, i + 1): sympy.sqrt(pivots[i, i]) for i in range(m)}
        for j, i in ((j - 1, i - 1) for j, i in _cells(m) if j > i):
            # The sine is the partial correlation of row j and column i, given those in between.
            inner, scale = unit[i:j, i + 1 : j + 1], pivots[i + 1 : j + 1, i + 1 : j + 1]
            middle = sympy.eye(j - i) - inner * scale * inner.T
            shift = unit[j, i + 1 : j + 1] * scale * inner.T * middle.LUsolve(unit[i:j, i])
            outer = gap(i, j).det() * gap(i + 1, j - 1).det()
            square = 1 - outer / (gap(i, j - 1).det() * gap(i + 1, j).det())
            roots[j + 1, i + 1] = sympy.sign(unit[j, i] + shift[0]) * sympy.sqrt(square)
        return {cell: roots[cell] for cell in _cells(m)}

    def matrix(self, signed_roots: Mapping[Cell, Any]) -> sympy.Matrix:
        """Invert `signed_roots`, exactly."""
        m = self._m
        if not isinstance(signed_roots, Mapping) or set(signed_roots) != set(_cells(m)):
            raise ValueError(
                f"signed_roots must map each cell (j, i), 1 <= i <= j <= {m}, to a root"
            )
        require("this matrix", seconds=1e-5 * 16.0 ** min(m, 200))
        sines = {
            cell: to_sympy(read_real(x, f"the root of {cell}", symbols=True))
            for cell, x in signed_roots.items()
        }
        if any((1 - s**2).is_negative for s in sines.values()):
            raise ValueError("each signed root must lie between -1 and 1")
        rows = [list(map(_collected, row)) for row in _triangle(sines, m, sympy.sqrt)]
        return sympy.Matrix(_gram(rows)).applyfunc(_collected)

    def sample(self, size: int, seed: int | None = None) -> list[list[list[float]]]:
        """Return random matrices L, as nested lists of floats."""
        return [_gram(rows) for rows in _triangles(self._model, size, seed)]


def _collected(value: Any) -> sympy.Expr:
    """Add up like square roots, which sympy tells apart if they hide large square factors."""
    totals: dict[mpq, mpq] = {mpq(1): mpq(0)}  # the multiple of the root of each square
    for term in sympy.Add.make_args(expanded := sympy.expand(value)):
        if not (term**2).is_Rational:
            return expanded
        square = from_sympy(term**2)
        kind = next(
            (k for k in totals if all(map(is_square, (square / k).as_integer_ratio()))), square
        )
        multiple = mpq(*map(isqrt, (square / kind).as_integer_ratio()))
        totals[kind] = totals.get(kind, 0) + int(sympy.sign(term)) * multiple
    return sympy.Add(*(to_sympy(x) * sympy.sqrt(to_sympy(kind)) for kind, x in totals.items()))
