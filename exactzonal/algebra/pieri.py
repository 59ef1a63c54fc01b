"""The Pieri rule e_r P_mu = sum of psi P_lambda, and the values of P_lambda that it gives."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from exactzonal.algebra.hooks import Ratio
from exactzonal.algebra.partitions import Shape, shapes
from exactzonal.core.fields import Element


def vertical_strips(mu: Shape, r: int, max_parts: int, alpha: Ratio) -> list[tuple[Shape, Element]]:
    """Return each (lambda, psi) with at most `max_parts` parts.

    A row i outside the strip above a row j inside it contributes
    (d - 1)(d - alpha + 1) / (d (d - alpha)), with d = alpha (mu_i - mu_j) + j - i. A strip takes
    the top rows of each block of equal parts, and the product over those rows telescopes.
    """
    p, q = alpha.p, alpha.q
    blocks = [(part, len(list(run))) for part, run in groupby(mu)]
    blocks.append((0, max_parts - len(mu)))
    # (parts so far, cells left, p mu_i - q i for the rows passed over, numerator, denominator)
    partial: list[tuple[Shape, int, list[Element], Element, Element]] = [((), r, [], 1, 1)]
    row = 0
    for part, length in blocks:
        below = max_parts - row - length
        offset = q * row - p * part
        grown = []
        for parts, left, outside, top, bottom in partial:
            for taken in range(max(0, left - below), min(length, left) + 1):
                new_top, new_bottom = top, bottom
                if taken:
                    for start in outside:
                        first = start + offset
                        last = first + q * (taken - 1)
                        new_top *= (first - q) * (last - p + q)
                        new_bottom *= last * (first - p)
                kept = length - taken if part else 0
                passed = [p * part - q * i for i in range(row + taken, row + taken + kept)]
                grown.append(
                    (
                        parts + (part + 1,) * taken + (part,) * kept,
                        left - taken,
                        outside + passed,
                        new_top,
                        new_bottom,
                    )
                )
        partial = grown
        row += length
    return [(parts, alpha.quotient(top, bottom)) for parts, _, _, top, bottom in partial]


def monic_values(
    arguments: Sequence[Sequence[Element]],
    alpha: Ratio,
    lift: Callable[[Element], Element],
    max_columns: int | None = None,
) -> Iterator[dict[Shape, tuple[Element, ...]]]:
    """Yield, for degrees 0, 1, ..., P_lambda at each argument, given as e_0, ..., e_m.

    `lift` takes a Pieri weight into the arithmetic of the arguments.
    """
    m = len(arguments[0]) - 1
    known: dict[int, dict[Shape, tuple[Element, ...]]] = {0: {(): tuple(e[0] for e in arguments)}}
    degree = 0
    while True:
        yield known[degree]
        degree += 1
        level: dict[Shape, tuple[Element, ...]] = {}
        widest = min(degree, degree if max_columns is None else max_columns)
        if widest * m >= degree:
            start = (widest,) * (degree // widest) + (degree % widest,) * (degree % widest > 0)
            # In increasing order, every other term of the rule is known already.
            for shape in reversed(list(shapes(degree, m, start))):
                r = len(shape)
                mu = tuple([part - 1 for part in shape if part > 1])
                values = [e[r] * x for e, x in zip(arguments, known[degree - r][mu])]
                for other, psi in vertical_strips(mu, r, m, alpha) if r < m else ():
                    if other != shape:
                        weight = lift(psi)
                        values = [v - weight * x for v, x in zip(values, level[other])]
                level[shape] = tuple(values)
        known[degree] = level
        known.pop(degree - m - 1, None)
