"""The terms of any pFq of one or two arguments, as sums over partitions."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import prod

from exactzonal.algebra.hooks import Ratio
from exactzonal.algebra.partitions import Shape, count_shapes
from exactzonal.algebra.pieri import monic_values
from exactzonal.core.fields import Element
from exactzonal.core.limits import size


def cell_factor(upper: Sequence[Element], lower: Sequence[Element], content: Element) -> Element:
    """Return what one cell contributes to the quotient of Pochhammer symbols."""
    one = content * 0 + 1
    return prod((a + content for a in upper), start=one) / prod(
        (b + content for b in lower), start=one
    )


def pieri_steps(degree: int, rank: int, columns: int | None) -> float:
    """Estimate the multiplications that all monic polynomials up to this degree take."""
    rows = min(rank, degree)
    count = min(
        count_shapes(degree, rows, cumulative=True),
        count_shapes(degree, degree if columns is None else columns, cumulative=True),
    )
    # A shape with `rank` parts costs one step; a shorter one a step for each vertical strip.
    shorter = min(count, count_shapes(degree, max(rows - 1, 0), cumulative=True))
    return count + shorter * min(2.0 ** min(rows, 60), 3 * size(degree)) / 2


def partition_levels(
    factor: Callable[[int, int], Element],
    row_limits: Sequence[int | None],
    arguments: Sequence[Sequence[Element]],
    m: int,
    alpha: Ratio,
    lift: Callable[[Element], Element],
) -> Iterator[dict[Shape, tuple[Element, ...]]]:
    """Yield, degree by degree, each shape's (weight, P(X)[, P(Y)]); the products sum to the term.

    `factor(i, j)` is a cell's factor, the arguments are lists e_0, ..., e_rank of m x m matrices,
    and `lift` takes a function of alpha into their arithmetic.
    """
    p, q = alpha.p, alpha.q
    factor = cache(factor)
    two = len(arguments) == 2
    weights: dict[Shape, Element] = {}
    columns = row_limits[0] if row_limits else 0
    for level in monic_values(arguments, alpha, lift, columns):
        previous, weights = weights, {}
        for shape in level:
            if not shape:
                weights[shape] = lift(alpha.quotient(1, 1))
                continue
            i, j = len(shape) - 1, shape[-1] - 1
            parent = (*shape[:-1], j) if j else shape[:-1]
            if i >= len(row_limits) or j == row_limits[i] or parent not in previous:
                continue
            # How C / (k! P), and 1 / P(I) for two arguments, change with the last cell.
            top, bottom = (p * j + q, (j + 1) * (q * (m - i) + p * j)) if two else (1, j + 1)
            for row in range(i):
                hook = p * (shape[row] - j) + q * (i - row)
                top, bottom = top * (hook - q), bottom * hook
                if two:
                    top, bottom = top * (hook - p + q), bottom * (hook - p)
            weights[shape] = previous[parent] * (factor(i, j) * lift(alpha.quotient(top, bottom)))
        yield {shape: (weight, *level[shape]) for shape, weight in weights.items()}
