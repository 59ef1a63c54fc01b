"""All four laws at min(m, n1) = 2.

With g^2 = theta_1 theta_2 and d^2 = Lambda, the null density is g^(n1-2) d^(n2-2) on the triangle
g + d <= 1, and a statistic is constant on a conic d^2 = A + B g^2. The zonal polynomial of
(n + j, j), over its value at I, is g^(2j) Z_n, where

    n Z_n = (2n - 1) (V/2) Z_(n-1) - (n - 1) g^2 Z_(n-2).

V is linear in g^2 on the conic, so this gives the integrals D[n][j] along it: the densities. The
field sum theta (1 - theta) d/dtheta is tangent to every edge of the triangle, so by the divergence
theorem the integrals J[n][j] over either side of the conic obey, with c = N + 2j - 1,

    (n + 1)(N + 2j + 2n) J[n+1][j] = (2n + 1)((n1 + 2j + n) J[n][j] - flux) - c n J[n-1][j+1].
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactzonal.core.limits import require, size
from exactzonal.core.progress import progress
from exactzonal.numeric import balls
from exactzonal.numeric.balls import Number, ball, working
from exactzonal.numeric.special import beta_run, gamma_quotient, geometric_run
from exactzonal.stats.conic import conic_integral
from exactzonal.stats.distribution import Side
from exactzonal.stats.mixture import Law
from exactzonal.stats.model import Statistic


class Conic(NamedTuple):
    """d^2 = A + B g^2 meets d = 1 - g at g = y. The pairs are coefficients of 1 and g^2."""

    A: Any
    B: Any
    y: Any
    shrinkage: tuple[Any, Any]  # of d^2, as x moves towards larger roots
    flow: tuple[Any, Any]  # of x in the same direction, along the tangent field


def conic_at(statistic: Statistic, x: Any) -> Conic:
    """Return the level set of a statistic; x may be symbolic, except for Lambda."""
    match statistic:
        case Statistic.PILLAI:
            return Conic(1 - x, 1, x / 2, (1, 0), (x * (1 - x), 2))
        case Statistic.HOTELLING_LAWLEY:
            A = 1 / (1 + x)
            return Conic(A, -A, x / (2 + x), (A * A, -A * A), (x, 0))
        case Statistic.ROY:
            return Conic(1 - x, 1 - 1 / x, x, (1, -1 / (x * x)), (x * (1 - x), 0))
    return Conic(x, 0, (1 - x) / (1 + balls.sqrt(x)), (1, 0), (x * (1 - x), x))


class TwoRoots(Law):
    """The laws on the triangle."""

    def truncated(self, x: mpq, side: Side, degree: int) -> Number:
        # The recurrences subtract, which costs balls up to two bits in each degree.
        bits = balls.precision() + 2 * degree + self.tail_loss(degree)
        require("this law", seconds=3 * size(degree) ** 2 * balls.operation_cost(bits))
        weights = self.coefficients(degree)
        with working(bits):
            rows = progress(self._rows(conic_at(self.statistic, x), side, degree), "m = 2", degree)
            total = ball(0)
            for n, row in enumerate(rows):
                for j, value in enumerate(row[: (degree - n) // 2 + 1]):
                    shape = (n + j, j) if j else (n,) * (n > 0)
                    if shape in weights:
                        total += weights[shape] * value
            n1, n2 = self.model.n1, self.model.n2
            return total * gamma_quotient([n1 + n2 - 1], [n1 - 1, n2 - 1])

    def _rows(self, conic: Conic, side: Side, degree: int) -> Iterator[list[Number]]:
        """Yield D[n], or J[n], for n = 0, ..., degree."""
        along, edges = self._along(conic, degree + 3)
        first, second = (ball(c) / 2 for c in conic.shrinkage)
        lines = self._lines(conic, [first * e + second * f for e, f in zip(along, along[1:])])
        if side is Side.DENSITY:
            yield from (next(lines) for _ in range(degree + 1))
            return
        n1, n2, sign = self.n1, self.n2, 1 if side is Side.LOWER else -1
        strips = beta_run(conic.y, mpq(n1 - 1), mpq(n2), degree + 1, upper=sign < 0)[::2]
        row = [
            (strip - sign * (edge + e * conic.A * (n2 - 1)) / (n1 + n2 + 2 * j - 2)) / (n2 - 1)
            for j, (strip, edge, e) in enumerate(zip(strips, edges, along))
        ]
        previous, (first, second) = row, (ball(sign * c) for c in conic.flow)
        for n in range(degree):
            yield row
            line, following = next(lines), []
            for j in range((degree - n - 1) // 2 + 1):
                flux = first * line[j] + second * line[j + 1]
                value = (row[j] * (n1 + 2 * j + n) - flux) * (2 * n + 1)
                if n:
                    value -= previous[j + 1] * (n * (n1 + n2 + 2 * j - 1))
                following.append(value / ((n + 1) * (n1 + n2 + 2 * j + 2 * n)))
            previous, row = row, following
        yield row

    def _along(self, conic: Conic, count: int) -> tuple[list[Number], list[Number]]:
        """Return the integrals of g^(n1-2+2j) d^(n2-3) along the conic, and their end terms."""
        A, B, y = conic[:3]
        k, q = self.n1 - 2, self.n2 - 3
        # Near y = 1 a ball has lost the digits of 1 - y, which for Lambda is sqrt(A).
        last = balls.power(1 - y, mpq(q + 2)) if B else balls.power(A, mpq(q + 2, 2))
        edges = geometric_run(balls.power(y, mpq(k + 1)) * last, y * y, count)
        # edge = (k + 1) A M(k) + (k + q + 3) B M(k + 2), solved in its stable direction.
        if B <= 0 or y * y < A:
            values = [conic_integral(k + 2 * count - 2, q, A, B, y)]
            for j in reversed(range(count - 1)):
                rest = edges[j] - values[-1] * (B * (k + 2 * j + q + 3))
                values.append(rest / (A * (k + 2 * j + 1)))
            return values[::-1], edges
        values = [conic_integral(k, q, A, B, y)]
        for j in range(count - 1):
            values.append((edges[j] - values[-1] * (A * (k + 2 * j + 1))) / (k + 2 * j + q + 3))
        return values, edges

    @staticmethod
    def _lines(conic: Conic, row: list[Number]) -> Iterator[list[Number]]:
        previous, n = row, 0
        while True:
            yield row
            n += 1
            first, second = (ball(mpq(2 * n - 1, 2 * n) * (1 - c)) for c in (conic.A, conic.B))
            back = ball(mpq(n - 1, n))
            terms = zip(row, row[1:], previous[1:])
            previous, row = row, [first * u + second * v - back * w for u, v, w in terms]
