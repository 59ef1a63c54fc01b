"""The terms of a series in which only partitions of one row count, as for Bingham's constant."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from math import prod

from exactzonal.core.fields import Element
from exactzonal.series.ray import Groups


def one_row_terms(
    factor: Callable[[int, int], Element], arguments: Sequence[Groups], m: int, h: Element
) -> Iterator[Element]:
    """Yield f_0, f_1, ..., from det(I - zY)^(-h) = sum of (h)_k C_(k)(Y) z^k / k!."""
    weight = h * 0 + 1
    for k, values in enumerate(zip(*(_determinant_series(groups, h) for groups in arguments))):
        yield prod(values, start=weight)
        weight *= factor(0, k) / (h + k)
        if len(arguments) == 2:
            weight *= (k + 1) / (m * h + k)


def _determinant_series(groups: Groups, h: Element) -> Iterator[Element]:
    """Yield the coefficients g_k of det(I - zY)^(-h), by its logarithmic derivative."""
    g = h * 0 + 1
    partial = [h * 0] * len(groups)  # for each root y, the sum of y^r g_(k-r)
    for k in count(1):
        yield g
        partial = [y * (s + g) for (y, _), s in zip(groups, partial)]
        g = sum(s * n if n > 1 else s for (_, n), s in zip(groups, partial)) * (h / k)
