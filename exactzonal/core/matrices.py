"""The one door for matrices, and the characteristic polynomial that stands for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

import sympy
from gmpy2 import mpq
from sympy.polys.matrices import DomainMatrix

from exactzonal.core.fields import Element, Field
from exactzonal.core.limits import operation_seconds, require, size
from exactzonal.core.numbers import (
    Exact,
    combine,
    from_sympy,
    is_rational,
    is_sequence,
    is_symbolic,
    read_items,
    read_number,
    read_numbers,
    read_real,
    to_sympy,
)

Rows: TypeAlias = list[list[Exact]]


def elementary_values(roots: Sequence[Element], one: Element, most: int) -> list[Element]:
    """Return e_0, ..., e_most of the roots, or as many as there are."""
    values = [one]
    for root in roots:
        if len(values) <= most:
            values.append(one * 0)
        for r in range(len(values) - 1, 0, -1):
            values[r] = values[r] + root * values[r - 1]
    return values


@dataclass(frozen=True)
class Spectrum:
    """A matrix argument: its non-zero `roots` if they are known, else their `coefficients` e_r."""

    size: int
    roots: tuple[Exact, ...] | None = None
    coefficients: tuple[Exact, ...] = ()

    @classmethod
    def of_roots(cls, roots: Sequence[Exact]) -> "Spectrum":
        return cls(len(roots), tuple(root for root in roots if root != 0))

    @property
    def rank(self) -> int:
        """The number of non-zero roots."""
        return len(self.coefficients) - 1 if self.roots is None else len(self.roots)

    @property
    def values(self) -> tuple[Exact, ...]:
        """The exact values that define the spectrum."""
        return self.coefficients if self.roots is None else self.roots

    def scaled(self, factor: Exact) -> "Spectrum":
        """Return the spectrum of a non-zero multiple."""
        if self.roots is not None:
            return Spectrum(self.size, tuple(combine((factor, y)) for y in self.roots))
        e = tuple(combine((factor**r, x)) for r, x in enumerate(self.coefficients))
        return Spectrum(self.size, None, e)

    def elementary(self, field: Field, most: int) -> list[Element]:
        """Return e_0, ..., e_min(most, rank) in a field that holds `values`."""
        elements = [field.of(value) for value in self.values]
        if self.roots is None:
            return elements[: most + 1]
        return elementary_values(elements, field.one, most)

    @cached_property
    def trace(self) -> Exact:
        field = Field(self.values, divide=False)
        return field.exact(self.elementary(field, 1)[1]) if self.rank else mpq(0)


def raw_rows(value: Any, name: str) -> list[list[Any]] | None:
    """Return the entries of anything two-dimensional, untouched; None for a flat sequence."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    shape: Any = (value.rows, value.cols) if hasattr(value, "cols") else getattr(value, "shape", ())
    if len(shape) == 2:
        require(f"reading {name}", seconds=1e-5 * size(int(shape[0] * shape[1])))
        return [[value[i, j] for j in range(shape[1])] for i in range(shape[0])]
    if is_sequence(value) and any(map(is_sequence, read_items(value, name))):
        return [read_items(row, name) for row in value]
    return None


def read_matrix(value: Any, name: str, *, symbols: bool = False) -> Rows:
    """Return a square matrix exactly; a flat sequence stands for a diagonal one."""
    found = _read(value, name, symbols)
    if isinstance(found, list):
        return found
    return [[x if i == j else mpq(0) for j in range(len(found))] for i, x in enumerate(found)]


def read_symmetric(value: Any, name: str, m: int | None = None) -> sympy.Matrix:
    """Return a symmetric matrix; the last digits of floats may differ across the diagonal."""
    matrix = sympy_matrix(read_matrix(value, name))
    if m is not None and matrix.rows != m:
        raise ValueError(f"{name} must be {m} x {m}, got {matrix.rows} x {matrix.rows}")
    if any(entry.is_extended_real is False for entry in matrix):
        raise ValueError(f"{name} must be real")
    for i, j in combinations(range(matrix.rows), 2):
        if (matrix[i, j] - matrix[j, i]) ** 2 * 10**12 > abs(matrix[i, i] * matrix[j, j]):
            raise ValueError(f"{name} must be symmetric: entries [{i}, {j}] and [{j}, {i}] differ")
    return (matrix + matrix.T) / 2


def frozen_matrix(value: Any, name: str, *, symbols: bool = False) -> sympy.Basic:
    """Return a matrix argument as an immutable sympy matrix, or as a tuple of its roots."""
    found = _read(value, name, symbols)
    if isinstance(found, list):
        return sympy_matrix(found)
    return sympy.Tuple(*map(to_sympy, found))


def read_spectrum(value: Any, name: str, *, symbols: bool = False) -> Spectrum:
    """Return the spectrum of a square matrix, or of a sequence of roots."""
    if isinstance(value, Spectrum):
        return value
    found = _read(value, name, symbols)
    return spectrum_of(found) if isinstance(found, list) else Spectrum.of_roots(found)


def read_roots(value: Any, name: str, *, symbols: bool = False) -> tuple[Exact, ...]:
    """Return all the real roots of a matrix or a sequence; numbers come in decreasing order."""
    spectrum = read_spectrum(value, name, symbols=symbols)
    roots = spectrum.roots if spectrum.roots is not None else _solved(spectrum, name)
    roots = tuple(read_real(root, f"each root of {name}", symbols=True) for root in roots)
    roots += (mpq(0),) * (spectrum.size - len(roots))
    if any(map(is_symbolic, roots)):
        return roots
    return tuple(sorted(roots, key=None if all(map(is_rational, roots)) else to_sympy))[::-1]


def _solved(spectrum: Spectrum, name: str) -> tuple[Exact, ...]:
    polynomial = sympy.Poly(characteristic_coefficients(spectrum.coefficients), sympy.Symbol("x"))
    require(f"the exact roots of {name}", seconds=1e-5 * spectrum.rank**4)
    if all(map(is_rational, spectrum.coefficients)):
        roots = polynomial.real_roots()
    else:
        roots = sympy.roots(polynomial, multiple=True, cubics=False, quartics=False)
    if len(roots) < spectrum.rank:
        raise ValueError(f"the roots of {name} are not real, or have no exact form: pass the roots")
    return tuple(map(from_sympy, roots))


def read_arguments(X: Any, Y: Any, *, symbols: bool = False) -> list[Spectrum]:
    """Return the one or two arguments of a hypergeometric function."""
    first = read_spectrum(X, "X", symbols=symbols)
    if Y is None:
        return [first]
    second = read_spectrum(Y, "Y", symbols=symbols)
    if first.size != second.size:
        raise ValueError(f"X and Y must have the same size, got {first.size} and {second.size}")
    return [first, second]


def _read(value: Any, name: str, symbols: bool) -> Rows | tuple[Exact, ...]:
    if is_sequence(value) and not hasattr(value, "__len__"):  # a generator can be read only once
        value = read_items(value, name)
    if isinstance(value, sympy.MatrixSymbol) and not symbols:
        raise TypeError(f"{name} must hold numbers here, not the symbolic {value}")
    rows = raw_rows(value, name)
    if rows is None:
        found: Rows | tuple[Exact, ...] = read_numbers(value, name, symbols=symbols)
    elif any(len(row) != len(rows) for row in rows):
        lengths = " or ".join(map(str, sorted({len(row) for row in rows})))
        raise ValueError(
            f"{name} must be a square matrix or a flat sequence of roots, "
            f"got {len(rows)} rows of {lengths}"
        )
    else:
        found = [
            [read_number(x, f"{name}[{i}, {j}]", symbols=symbols) for j, x in enumerate(row)]
            for i, row in enumerate(rows)
        ]
    if not found:
        raise ValueError(f"{name} is empty: it needs at least one root")
    return found


def sympy_matrix(rows: Rows) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix([list(map(to_sympy, row)) for row in rows])


def characteristic_coefficients(e: Sequence[Exact]) -> list[sympy.Expr]:
    """Return those of the polynomial whose roots have these e_r, highest power first."""
    return [(-1) ** r * to_sympy(value) for r, value in enumerate(e)]


def domain_matrix(rows: Rows) -> DomainMatrix:
    """Return `rows` over a field of sympy's, for exact linear algebra."""
    entries = [[to_sympy(x) for x in row] for row in rows]
    return DomainMatrix.from_list_sympy(len(rows), len(rows), entries).to_field()


def exact_rows(matrix: DomainMatrix) -> Rows:
    """Invert `domain_matrix`."""
    return [[from_sympy(x) for x in row] for row in matrix.to_Matrix().tolist()]


def spectrum_of(rows: Rows) -> Spectrum:
    """Return the spectrum of an exact square matrix, without finding eigenvalues."""
    m = len(rows)
    pairs = [(i, j) for i in range(m) for j in range(i)]
    if all(rows[i][j] == 0 for i, j in pairs) or all(rows[j][i] == 0 for i, j in pairs):
        return Spectrum.of_roots([rows[i][i] for i in range(m)])
    work = f"the characteristic polynomial of a {m} x {m} matrix"
    if not all(is_rational(x) for row in rows for x in row):
        require(work, seconds=1e-4 * 3.0 ** min(m, 200))
    elif m > 20 and (reduced := _small_hessenberg(rows)):
        rows = reduced
    else:
        bits = m * height(rows)
        require(work, seconds=m**4 / 8 * operation_seconds(bits / 3))
    matrix = domain_matrix(rows)
    scale, whole = matrix.clear_denoms(convert=True)
    step = -1 / scale.to_sympy()
    e = [
        from_sympy((whole.domain.to_sympy(c) * step**r).expand())
        for r, c in enumerate(whole.charpoly())
    ]
    while e[-1] == 0:
        e.pop()
    return Spectrum(m, tuple(e[1:])) if len(e) <= 2 else Spectrum(m, None, tuple(e))


def height(rows: Rows) -> int:
    """Return the most bits in any entry of a rational matrix."""
    return int(max(x.numerator.bit_length() + x.denominator.bit_length() for r in rows for x in r))


def _small_hessenberg(rows: Rows) -> Rows | None:
    """Return a similar Hessenberg matrix, or None once its entries grow large.

    They stay small for a low rank or few distinct roots, where the result splits into small blocks.
    """
    a, m = [list(row) for row in rows], len(rows)
    tallest = 20 * height(rows) + 200
    for k in range(1, m - 1):
        pivot = next((i for i in range(k, m) if a[i][k - 1]), None)
        if pivot is None:
            continue
        if height([[row[k - 1] for row in a]]) > tallest / 2:
            return None
        a[k], a[pivot] = a[pivot], a[k]
        for row in a:
            row[k], row[pivot] = row[pivot], row[k]
        for i in range(k + 1, m):
            if factor := a[i][k - 1] / a[k][k - 1]:
                a[i] = [x - factor * y for x, y in zip(a[i], a[k])]
                for row in a:
                    row[k] += factor * row[i]
    return a
