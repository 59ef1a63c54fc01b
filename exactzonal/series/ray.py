"""The terms of 0F1, 1F1 and 2F1 along a ray, by a recurrence with no partitions in it.

The states psi_J, one for each way to take some of the roots, obey (with s = |J|, h = 1/alpha,
U_J the sum of y_i psi_(J+i) over the other roots, and ' marking the previous degree)

    (d + s (c - (s - 1) h)) psi_J = U_J' + sum over i in J of chi_(J,i)

    0F1: chi = psi_(J-i)
    1F1: chi = y_i psi_J' + (a - (s-1) h) psi_(J-i)
    2F1: chi = y_i (chi' + (a + b + 1 - c - h) psi_J') + (a - (s-1) h)(b - (s-1) h) psi_(J-i)
               + h U_(J-i)'

and psi of the empty set is the term of degree d. Among equal roots only the count taken matters.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, product
from math import prod
from operator import mul
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactzonal.core.fields import Element
from exactzonal.core.numbers import Exact, is_rational

Groups: TypeAlias = Sequence[tuple[Element, int]]  # each distinct root, and how often it occurs

UNDIVIDED = -1


class Row(NamedTuple):
    """One slot's update: the weighted sum of `sources`, over the divisor of its `level`."""

    sources: list[int]
    weights: list[Element]
    level: int


class Sweep(NamedTuple):
    """One degree of the recurrence: the rows, applied in place and in order.

    So a row reads earlier slots at this degree, and the others at the previous one. The divisor
    at degree d is d + offsets[level]. Slot 0 holds the term, and starts as 1.
    """

    rows: list[Row]
    offsets: list[Element]


def sweep_size(counts: Sequence[int], p: int) -> int:
    """Return about how many multiplications one degree takes."""
    return prod(n + 1 for n in counts) * (len(counts) + 3) * (4 if p == 2 else 1)


def build_sweep(upper: Sequence[Element], c: Element, h: Element, groups: Groups) -> Sweep:
    """Return the recurrence, in the arithmetic of the arguments."""
    counts = [n for _, n in groups]
    strides = [prod(n + 1 for n in counts[g + 1 :]) for g in range(len(counts))]
    states = list(product(*(range(n + 1) for n in counts)))
    levels = range(sum(counts) + 1)
    numerators = [prod((a - (s - 1) * h for a in upper), start=h * 0 + 1) for s in levels]
    multiples = [[y * j for j in range(n + 1)] for y, n in groups]
    gauss = len(upper) == 2
    drift = upper[0] + upper[1] + 1 - c - h if gauss else None

    # For 2F1 a state's slots are U, its chi and psi, in that order; but the term keeps slot 0.
    psi, raised = list(range(len(states))), [1] * len(states)
    for n, state in enumerate(states if gauss else ()):
        if n:
            raised[n] = max(psi[n - 1], 1) + 1
            psi[n] = raised[n] + sum(map(bool, state)) + 1

    rows = []
    for n, state in enumerate(states):
        s = sum(state)
        free = [g for g, j in enumerate(state) if j < counts[g]]
        taken = [g for g, j in enumerate(state) if j]
        sources = [psi[n + strides[g]] for g in free]
        weights = [multiples[g][counts[g] - state[g]] for g in free]
        if not n:
            rows.append(Row(sources, weights, 0))
        if gauss:
            rows.append(Row(sources, weights, UNDIVIDED))
            for g in taken:
                y, below = groups[g][0], n - strides[g]
                chi_sources = [len(rows), psi[n], psi[below], raised[below]]
                rows.append(Row(chi_sources, [y, y * drift, numerators[s], h], UNDIVIDED))
            sources, weights = list(range(raised[n], psi[n])), [1, *(state[g] for g in taken)]
        elif n:
            sources += [n - strides[g] for g in taken]
            weights += [numerators[s] * state[g] if state[g] > 1 else numerators[s] for g in taken]
            if upper:
                sources.append(n)
                weights.append(sum(multiples[g][state[g]] for g in taken))
        if n:
            rows.append(Row(sources, weights, s))
    return Sweep(rows, [s * (c - (s - 1) * h) for s in levels])


def vanishing_divisors(c: Exact, alpha: Exact, rank: int) -> int:
    """Count the levels whose divisor is zero at some degree: poles, or false ones."""
    if not (is_rational(c) and is_rational(alpha)):
        return 0
    offsets = (s * (c - mpq(s - 1) / alpha) for s in range(1, rank + 1))
    return sum(offset <= 0 and offset.denominator == 1 for offset in offsets)


def exact_terms(
    sweep: Sweep, one: Element, divide: Callable[[Element, Element], Element]
) -> Iterator[Element]:
    """Yield f_0, f_1, ... in exact arithmetic."""
    state = [one, *[one * 0] * (len(sweep.rows) - 1)]
    for d in count():
        for slot, (sources, weights, level) in enumerate(sweep.rows):
            if d or slot:
                total = sum(map(mul, map(state.__getitem__, sources), weights), one * 0)
                is_whole = level == UNDIVIDED
                state[slot] = total if is_whole else divide(total, sweep.offsets[level] + d)
        yield state[0]
