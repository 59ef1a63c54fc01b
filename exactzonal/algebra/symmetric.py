"""SymmetricFunction: an immutable linear combination of the elements of one basis."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from math import comb
from typing import Any

import sympy
from gmpy2 import mpq

from exactzonal.algebra import notation
from exactzonal.algebra.bases import (
    MONOMIAL,
    Basis,
    Vector,
    add_multiple,
    convert,
    field_for,
    read_basis,
)
from exactzonal.algebra.evaluation import in_traces, value_at
from exactzonal.algebra.partitions import Partition, Shape, count_shapes, trusted
from exactzonal.algebra.products import multiply
from exactzonal.core.fields import Field
from exactzonal.core.limits import require, size
from exactzonal.core.matrices import read_spectrum
from exactzonal.core.numbers import (
    Exact,
    is_rational,
    read_integer,
    read_number,
    to_sympy,
)
from exactzonal.core.zeros import zero_test

_SHOWN_TERMS = 80


class SymmetricFunction:
    r"""A symmetric function :math:`\sum_\kappa c_\kappa b_\kappa`, in any number of variables.

    Degrees may be mixed, and coefficients symbolic. Equality holds across bases; a sum or a
    product keeps the basis of its left operand. Most users start from `zonal`, `jack`,
    `monomial`, `power_sum`, `elementary` or `schur`.

    Parameters
    ----------
    coefficients : mapping from partitions to numbers or expressions
    basis, alpha, norm : as in `to`

    Examples
    --------
    >>> f = ez.zonal((2,))
    >>> f.to("monomial")
    m[2] + 2/3*m[1,1]
    >>> f * ez.zonal((1,))
    C[3] + 4/9*C[2,1]
    >>> f([1, 2]), f([[1, 5], [0, 2]])
    (19/3, 19/3)
    >>> f + ez.zonal((1, 1)) == ez.SymmetricFunction({(1, 1): 1}, "power")
    True
    """

    __slots__ = ("_basis", "_terms")
    _basis: Basis
    _terms: dict[Shape, Exact]

    # Equal functions can have different bases, so no cheap hash agrees with ==.
    __hash__ = None  # type: ignore[assignment]
    __iter__ = None  # indexing by partitions does not make this a sequence
    __array_ufunc__ = None  # NumPy scalars on the left then defer to the reflected operators

    def __init__(
        self,
        coefficients: Mapping[Any, Any],
        basis: str = "monomial",
        *,
        alpha: Any = None,
        norm: str | None = None,
    ) -> None:
        if not isinstance(coefficients, Mapping):
            raise TypeError("coefficients must be a mapping from partitions to numbers")
        given = [
            (Partition(kappa), read_number(value, "a coefficient", symbols=True))
            for kappa, value in coefficients.items()
        ]
        field = Field([value for _, value in given], divide=False)
        vector: Vector = {}
        add_multiple(vector, ((kappa, field.of(value)) for kappa, value in given), 1)
        self._basis = read_basis(basis, alpha, norm)
        self._terms = from_vector(self._basis, vector, field)._terms

    @property
    def basis(self) -> str:
        """The name of the basis."""
        return self._basis.name

    @property
    def alpha(self) -> sympy.Expr | None:
        """The Jack parameter of the basis, if it has one."""
        return to_sympy(self._basis.alpha) if self._basis.kind == "jack" else None

    @property
    def norm(self) -> str | None:
        """The normalisation of a zonal or Jack basis."""
        return self._basis.letter if self.basis in ("zonal", "jack") else None

    @property
    def degree(self) -> int:
        """The highest degree of a term; 0 for the zero function."""
        return max(map(sum, self._terms), default=0)

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols in the coefficients and in alpha."""
        values = (*self._terms.values(), self._basis.alpha or 0)
        return {symbol for value in values for symbol in to_sympy(value).free_symbols}

    def coefficients(self) -> dict[Partition, sympy.Expr]:
        """Return the non-zero coefficients, by increasing degree and then decreasing partition."""
        return {trusted(shape): to_sympy(value) for shape, value in self._terms.items()}

    def __getitem__(self, kappa: Any) -> sympy.Expr:
        return to_sympy(self._terms.get(Partition(kappa), 0))

    def homogeneous_part(self, degree: int) -> "SymmetricFunction":
        """Return the terms of one degree."""
        k = read_integer(degree, "degree")
        return from_terms(self._basis, {s: x for s, x in self._terms.items() if sum(s) == k})

    def to(
        self,
        basis: str,
        *,
        alpha: Any = None,
        norm: str | None = None,
        max_parts: int | None = None,
    ) -> "SymmetricFunction":
        """Return the same function in another basis.

        Parameters
        ----------
        basis : "monomial", "power", "elementary", "schur", "zonal" or "jack"
        alpha : the parameter of the "jack" basis
        norm : "C", "Z" (= "J"), "P" or "Q"; by default C for "zonal" and J for "jack"
        max_parts : drop the terms that vanish in this many variables, which saves their work

        Examples
        --------
        >>> ez.zonal((2, 1), "Z").to("power")
        -2*p[3] + p[2,1] + p[1,1,1]
        """
        target = read_basis(basis, alpha, norm)
        if max_parts is None or target.kind == "power":  # no power sum vanishes
            return self._in(target)
        most = read_integer(max_parts, "max_parts")
        terms = self._in(target, most)._terms.items()
        if target.kind == "elementary":
            return from_terms(target, {s: x for s, x in terms if max(s, default=0) <= most})
        return from_terms(target, {s: x for s, x in terms if len(s) <= most})

    def _in(self, target: Basis, max_parts: int | None = None) -> "SymmetricFunction":
        if target == self._basis:
            return self
        field = field_for(self._terms.values(), self._basis, target)
        most = self.degree if max_parts is None else min(max_parts, self.degree)
        vector = convert(self._vector(field), self._basis, target, field, most)
        return from_vector(target, vector, field)

    def _vector(self, field: Field) -> Vector:
        return {shape: field.of(value) for shape, value in self._terms.items()}

    def __call__(self, X: Any) -> sympy.Expr:
        """Return the exact value at roots or at a square matrix; at a MatrixSymbol, in traces."""
        if isinstance(X, sympy.MatrixExpr) and not isinstance(X, sympy.MatrixBase):
            if X.has(sympy.MatrixSymbol) or not X.rows.is_Integer:
                return in_traces(self._terms, self._basis, X)
            X = X.as_explicit()
        return value_at(self._terms, self._basis, read_spectrum(X, "X", symbols=True))

    def map_coefficients(self, function: Callable[[sympy.Expr], Any]) -> "SymmetricFunction":
        """Return the function with, say, ``sympy.factor`` applied to each coefficient."""
        changed = {
            shape: read_number(function(to_sympy(value)), "a coefficient", symbols=True)
            for shape, value in self._terms.items()
        }
        return from_terms(self._basis, changed)

    def subs(self, *arguments: Any) -> "SymmetricFunction":
        """Substitute, as sympy does, in the coefficients and in a symbolic alpha."""
        pairs = [arguments] if len(arguments) == 2 else dict(*arguments).items()
        exact = [(old, to_sympy(read_number(new, str(old), symbols=True))) for old, new in pairs]
        result = self.map_coefficients(lambda coefficient: coefficient.subs(exact))
        if not self._basis.is_symbolic:
            return result
        basis = read_basis("jack", self._basis.alpha.subs(exact), self._basis.norm)
        return from_terms(basis, result._terms)

    def as_expr(self) -> sympy.Expr:
        """Return a sympy expression in p1, p2, ..., in e1, e2, ..., or in symbols like m[2,1]."""
        terms = self._terms.items()
        return sympy.Add(*(to_sympy(x) * notation.element_expr(self._basis, s) for s, x in terms))

    def _coerce(self, other: Any) -> "SymmetricFunction | None":
        if isinstance(other, SymmetricFunction):
            return other
        try:
            return from_terms(self._basis, {(): read_number(other, "a scalar", symbols=True)})
        except TypeError:
            return None

    def _combine(
        self, other: Any, operation: Callable[[Vector, Vector, Field], Vector]
    ) -> "SymmetricFunction":
        right = self._coerce(other)
        if right is None:
            return NotImplemented  # type: ignore[no-any-return]
        right = right._in(self._basis)
        field = field_for([*self._terms.values(), *right._terms.values()], self._basis)
        vector = operation(self._vector(field), right._vector(field), field)
        return from_vector(self._basis, vector, field)

    def __add__(self, other: Any) -> "SymmetricFunction":
        return self._combine(other, lambda left, right, _: _sum(left, right, 1))

    def __sub__(self, other: Any) -> "SymmetricFunction":
        return self._combine(other, lambda left, right, _: _sum(left, right, -1))

    def __rsub__(self, other: Any) -> "SymmetricFunction":
        return self._combine(other, lambda left, right, _: _sum(right, left, -1))

    def __mul__(self, other: Any) -> "SymmetricFunction":
        return self._combine(other, self._product)

    __radd__ = __add__
    __rmul__ = __mul__

    def _product(self, left: Vector, right: Vector, field: Field) -> Vector:
        for scalar, vector in ((left, right), (right, left)):
            if list(scalar) == [()]:
                return {shape: scalar[()] * value for shape, value in vector.items()}
        return multiply(left, right, self._basis, field)

    def __neg__(self) -> "SymmetricFunction":
        return from_terms(self._basis, {shape: -value for shape, value in self._terms.items()})

    def __pos__(self) -> "SymmetricFunction":
        return self

    def __truediv__(self, other: Any) -> "SymmetricFunction":
        divisor = self._coerce(other)
        if divisor is None or divisor.degree:
            return NotImplemented
        if not divisor:
            raise ZeroDivisionError("a symmetric function cannot be divided by zero")
        return self.__mul__(1 / divisor[()])

    def __pow__(self, exponent: Any) -> "SymmetricFunction":
        n = read_integer(exponent, "the exponent")
        kinds = min(len(self._terms), 8)
        terms = min(
            size(comb(min(n, 10**9) + kinds, kinds)),
            size(n) * count_shapes(n * self.degree, n * self.degree) + size(n) ** 2,
        )
        require("this power", seconds=1e-7 * size(n) ** 2 + 3e-6 * kinds * terms)
        if n and not self._basis.is_multiplicative:
            # The last product is the dearest: refuse it before the others are spent.
            rows = n * max(map(len, self._terms), default=0)
            require("this power", seconds=1e-4 * count_shapes(n * self.degree, rows))
        result = from_terms(self._basis, {(): mpq(1)})
        for _ in range(n):
            result *= self
        return result

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        try:
            right = None if isinstance(other, str) else self._coerce(other)
        except ValueError:  # NaN equals nothing
            return False
        if right is None:
            return NotImplemented
        if self.degree != right.degree:
            return False
        common = self._basis if self._basis == right._basis else MONOMIAL
        difference = (self._in(common) - right._in(common))._terms.values()
        return all(not is_rational(value) and zero_test(value)[0] for value in difference)

    def _signed_terms(self, *, latex: bool, abridged: bool = False) -> Iterator[str]:
        hidden = max(0, len(self._terms) - _SHOWN_TERMS) if abridged else 0
        shown = islice(self._terms.items(), len(self._terms) - hidden)
        yield from notation.signed_terms(self._basis, shown, latex=latex)
        if hidden:
            yield rf"+ \dots \text{{ ({hidden} more)}}" if latex else f"+ ... ({hidden} more)"

    def __str__(self) -> str:
        return notation.joined(self._signed_terms(latex=False))

    def __repr__(self) -> str:
        return notation.joined(self._signed_terms(latex=False, abridged=True))

    def to_latex(self) -> str:
        """Return a LaTeX display (amsmath) broken into lines; `sympy.latex` gives one formula."""
        return notation.aligned(self._signed_terms(latex=True))

    def _latex(self, printer: Any) -> str:
        return notation.joined(self._signed_terms(latex=True))

    def _repr_latex_(self) -> str:
        return f"${notation.joined(self._signed_terms(latex=True, abridged=True))}$"


def from_terms(basis: Basis, terms: Mapping[Shape, Exact]) -> SymmetricFunction:
    """Return the function with these exact coefficients, without checking them."""
    function = object.__new__(SymmetricFunction)
    function._basis = basis
    order = sorted(sorted(terms, reverse=True), key=sum)
    function._terms = {tuple(shape): terms[shape] for shape in order if terms[shape] != 0}
    return function


def from_vector(basis: Basis, vector: Vector, field: Field) -> SymmetricFunction:
    """Return the function with these elements of `field` as its coefficients."""
    return from_terms(basis, {shape: field.exact(x) for shape, x in vector.items() if x})


def _sum(left: Vector, right: Vector, sign: int) -> Vector:
    add_multiple(left, right.items(), sign)
    return left
