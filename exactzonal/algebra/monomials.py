"""Products of monomial symmetric functions, and the power and elementary bases in monomials."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from math import comb, factorial, prod
from typing import TypeAlias

from exactzonal.algebra.partitions import Shape, merged

Terms: TypeAlias = tuple[tuple[Shape, int], ...]


def symmetries(shape: Shape) -> int:
    """Return the product of the factorials of the multiplicities of the parts."""
    return prod(map(factorial, Counter(shape).values()))


def monomial_product(left: Shape, right: Shape, max_parts: int) -> dict[Shape, int]:
    """Return M_left M_right: a sum over the partial matchings of their parts, which add up."""
    # A state is (the parts of left still unmatched, the parts that are settled).
    states: dict[tuple[Shape, Shape], int] = {(left, ()): 1}
    for part in right:
        after: dict[tuple[Shape, Shape], int] = defaultdict(int)
        for (free, settled), ways in states.items():
            if len(free) + len(settled) < max_parts:
                after[free, merged(settled, (part,))] += ways
            for partner in set(free):
                i = free.index(partner)
                state = free[:i] + free[i + 1 :], merged(settled, (part + partner,))
                after[state] += ways * free.count(partner)
        states = after
    matchings: dict[Shape, int] = defaultdict(int)
    for (free, settled), ways in states.items():
        matchings[merged(free, settled)] += ways
    repeats = symmetries(left) * symmetries(right)
    return {shape: ways * symmetries(shape) // repeats for shape, ways in matchings.items()}


@lru_cache(maxsize=1 << 16)
def _times_power(shape: Shape, r: int, max_parts: int) -> Terms:
    return tuple(monomial_product(shape, (r,), max_parts).items())


@lru_cache(maxsize=1 << 16)
def _times_elementary(shape: Shape, r: int, max_parts: int) -> Terms:
    """Raise r of the exponents by one, choosing how many from each block of equal ones."""
    blocks = [*Counter(shape).items(), (0, max_parts - len(shape))]

    def raise_from(b: int, left: int, parts: Shape, ways: int) -> Iterator[tuple[Shape, int]]:
        part, length = blocks[b]
        for taken in range(min(left, length) + 1) if part else [left] * (left <= length):
            grown = parts + (part + 1,) * taken
            more_ways = ways * comb(grown.count(part + 1), taken)
            if part:
                grown += (part,) * (length - taken)
                yield from raise_from(b + 1, left - taken, grown, more_ways)
            else:
                yield grown, more_ways

    return tuple(raise_from(0, r, (), 1))


class ProductsInMonomials:
    """Expands p_shape or e_shape, sharing the work between shapes that end alike."""

    def __init__(self, kind: str, max_parts: int) -> None:
        self._times = _times_power if kind == "power" else _times_elementary
        self._max_parts = max_parts
        self._known: dict[Shape, dict[Shape, int]] = {(): {(): 1}}

    def __call__(self, shape: Shape) -> dict[Shape, int]:
        start = next(i for i in range(len(shape) + 1) if shape[i:] in self._known)
        for i in reversed(range(start)):
            terms: dict[Shape, int] = defaultdict(int)
            for inner, coefficient in self._known[shape[i + 1 :]].items():
                for outer, ways in self._times(inner, shape[i], self._max_parts):
                    terms[outer] += coefficient * ways
            self._known[shape[i:]] = terms
        return self._known[shape]
