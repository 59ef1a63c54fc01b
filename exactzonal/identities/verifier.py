"""The verifier: it tries every case of an identity up to a degree, smallest first."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from inspect import signature
from math import prod
from typing import Any, NamedTuple

import sympy
from sympy.polys.rings import PolyElement

from exactzonal.algebra.partitions import count_shapes, partitions
from exactzonal.algebra.symmetric import SymmetricFunction
from exactzonal.core import printing
from exactzonal.core.export import Exportable, Row, Sheet
from exactzonal.core.limits import require, size
from exactzonal.core.numbers import (
    brief,
    is_sequence,
    read_choice,
    read_integer,
    read_number,
    to_sympy,
)
from exactzonal.core.progress import progress
from exactzonal.core.zeros import zero_test

_DEGREE_NAMES = (*"dijkmnrsu", "degree", "order")


@dataclass(frozen=True, repr=False)
class Identity:
    """A statement that can be checked case by case.

    Parameters
    ----------
    sides : a function that returns (left, right), or None for a case that the statement skips
        An argument named d, i, j, k, m, n, r, s, u, degree or order runs over the integers from 0,
        and any other over the partitions. A side is a number, a sympy expression, a
        `SymmetricFunction`, or a list or a dict of those, in which a missing item stands for 0.
    name, statement, source : for display; the statement is LaTeX

    Examples
    --------
    >>> def sides(k):
    ...     return sum(map(ez.zonal, ez.partitions(k))), ez.power_sum([1] * k)
    >>> identities.verify(identities.Identity(sides, "trace"), degree=5).holds
    True
    """

    sides: Callable[..., Any]
    name: str = "your identity"
    statement: str = ""
    source: str = ""

    def __repr__(self) -> str:
        return ": ".join(filter(None, (self.name, self.statement)))

    def _repr_latex_(self) -> str | None:
        return f"$${self.statement}$$" if self.statement else None


class Counterexample(NamedTuple):
    """The smallest case that fails; for dicts, `key` says where. `difference` is left - right."""

    case: dict[str, Any]
    left: Any
    right: Any
    difference: Any
    key: Any = None

    def __str__(self) -> str:
        where = ", ".join(f"{name} = {value}" for name, value in self.case.items())
        where += "" if self.key is None else f", at {self.key}"
        return f"{where or 'always'}: left - right = {printing.text(self.difference)}"


@dataclass(frozen=True, repr=False)
class Verification(Exportable):
    """The result of `verify`: true if the identity `holds`. `cases` counts those that were tried.

    >>> result = identities.verify("trace-power", degree=3)
    >>> result.holds, result.cases, result.counterexample
    (True, 4, None)
    """

    name: str
    statement: str
    source: str
    degree: int
    cases: int
    counterexample: Counterexample | None

    @property
    def holds(self) -> bool:
        """Whether every case up to the degree holds."""
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def _sheet(self, format: str) -> Sheet:
        columns = ("identity", "result", "cases", "source", "counterexample")
        extra = ("statement",) if format == "json" else ()
        return Sheet(format, f"Verified to degree {self.degree}", columns + extra)

    def _rows(self, format: str) -> Iterable[Row]:
        failure = None if self.holds else str(self.counterexample)
        row = [self.name, "holds" if self.holds else "FAILS", self.cases, self.source, failure]
        return [row + [self.statement] * (format == "json")]


IDENTITIES: dict[str, Identity] = {}


def identity(name: str, statement: str, source: str) -> Callable[[Any], Any]:
    """Register the decorated function as the two sides of an identity."""

    def register(sides: Any) -> Any:
        IDENTITIES[name] = Identity(sides, name, statement, source)
        return sides

    return register


def names() -> list[str]:
    """Return the names of the identities that come with the library.

    >>> "kummer" in identities.names()
    True
    """
    return list(IDENTITIES)


def get(name: str) -> Identity:
    r"""Return one of the library's identities, with its statement and its source.

    >>> print(identities.get("trace-power").statement)
    \sum_{|\kappa|=k} C_\kappa(Y) = (\operatorname{tr} Y)^k
    """
    return IDENTITIES[read_choice(name, "the identity", IDENTITIES)]


def _cases(arguments: list[str], total: int) -> Iterator[tuple[Any, ...]]:
    """Yield the values of the arguments whose degrees add up to `total`."""
    if not arguments:
        yield from [()] * (total == 0)
        return
    for k in range(total, -1, -1):
        for rest in _cases(arguments[1:], total - k):
            firsts: list[Any] = [k] if arguments[0] in _DEGREE_NAMES else list(partitions(k))
            yield from ((first, *rest) for first in firsts)


def _side(value: Any) -> Any:
    """Return a side as an expression, a symmetric function, or a dict of sides."""
    if isinstance(value, PolyElement | sympy.Poly):  # first, because the former is a dict
        return value.as_expr()
    if isinstance(value, SymmetricFunction | Mapping):
        return value
    if is_sequence(value):
        return dict(enumerate(value))
    return to_sympy(read_number(value, "each side of an identity", symbols=True))


def _compared(
    case: dict[str, Any], left: Any, right: Any, key: Any = None
) -> Counterexample | None:
    if isinstance(left, PolyElement) and left == right:
        return None
    left, right = _side(left), _side(right)
    if isinstance(left, Mapping) and isinstance(right, Mapping):
        found = (_compared(case, left.get(k, 0), right.get(k, 0), k) for k in {**left, **right})
        return next(filter(None, found), None)
    if isinstance(difference := left - right, SymmetricFunction):
        verdicts = [zero_test(x)[0] for x in difference.coefficients().values()]
    else:
        verdict, difference = zero_test(difference)
        verdicts = [verdict]
    if False in verdicts:
        return Counterexample(case, left, right, difference, key)
    if None in verdicts:
        raise ValueError(f"sympy cannot tell whether {brief(difference)} is zero, for {case}")
    return None


def _require(found: Identity, arguments: list[str], degree: int) -> None:
    shapes = count_shapes(degree, degree, cumulative=True)
    if found.name in IDENTITIES:  # the dearest of ours sums over pairs of partitions
        seconds = 2e-5 * shapes**2 * size(degree) ** 2
    else:
        # Most cases share the degree out about evenly.
        share = degree // max(len(arguments), 1)
        counts = (
            share + 1 if x in _DEGREE_NAMES else count_shapes(share, share, cumulative=True)
            for x in arguments
        )
        seconds = 1e-3 * prod(map(size, counts))
    require(f"verifying to degree {brief(degree)}", seconds=seconds)


def verify(name: str | Identity | Callable[..., Any], degree: int = 6) -> Verification:
    """Check an identity in every case up to `degree`, exactly.

    Parameters stay symbols, so a pass is a proof up to that degree. `name` is one of `names`, an
    `Identity`, or just the function that gives its two sides.

    Examples
    --------
    >>> identities.verify("kummer", degree=4).holds
    True
    >>> def conjecture(kappa):
    ...     return ez.zonal(kappa, "P")([1, 1]), ez.schur(kappa)([1, 1])
    >>> print(identities.verify(conjecture).counterexample)
    kappa = (2,): left - right = -1/3
    """
    found = name if isinstance(name, Identity) else Identity(name) if callable(name) else get(name)
    degree = read_integer(degree, "degree")
    parameters = signature(found.sides).parameters.values()
    arguments = [
        p.name for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD
    ]
    _require(found, arguments, degree)
    cases, failure = 0, None
    candidates = (values for total in range(degree + 1) for values in _cases(arguments, total))
    for values in progress(candidates, found.name):
        case = dict(zip(arguments, values))
        try:
            sides = found.sides(*values)
        except Exception as error:
            error.add_note(f"In the case {case}. Only {', '.join(_DEGREE_NAMES)} are integers.")
            raise
        if sides is None:
            continue
        if not isinstance(sides, tuple | list) or len(sides) != 2:
            raise TypeError(f"an identity must return its two sides as a pair, got {brief(sides)}")
        cases += 1
        if failure := _compared(case, *sides):
            break
    if not cases and found.name not in IDENTITIES:  # a few of ours start at degree 2
        raise ValueError(f"{found.name} has no case up to degree {degree}: raise the degree")
    return Verification(found.name, found.statement, found.source, degree, cases, failure)
