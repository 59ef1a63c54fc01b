"""The plain definitions, in fractions and with none of the library's code: the slow references."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import factorial, prod


def partitions(k, max_parts, largest=None):
    if k == 0:
        return [()]
    if max_parts == 0:
        return []
    firsts = range(min(k, largest or k), 0, -1)
    return [(n, *rest) for n in firsts for rest in partitions(k - n, max_parts - 1, n)]


@cache
def jack_table(k, max_parts, alpha=2):
    """Return {kappa: {tau: coefficient}} of C_kappa: James's recurrence, scaled to sum to tr^k."""
    shapes, h = partitions(k, max_parts), 1 / Fraction(alpha)
    rho = {s: sum(n * (n - 1 - 2 * h * i) for i, n in enumerate(s)) for s in shapes}
    table = {}
    for start, kappa in enumerate(shapes):
        multinomial = Fraction(factorial(k), prod(map(factorial, kappa)))
        row = {kappa: multinomial - sum(earlier.get(kappa, 0) for earlier in table.values())}
        for tau in shapes[start + 1 :]:
            total = 0
            for i, j in combinations(range(len(tau)), 2):
                for r in range(1, tau[j] + 1):
                    mu = list(tau)
                    mu[i], mu[j] = mu[i] + r, mu[j] - r
                    raised = tuple(sorted(filter(None, mu), reverse=True))
                    total += (tau[i] - tau[j] + 2 * r) * row.get(raised, 0)
            if total:
                row[tau] = 2 * h * total / (rho[kappa] - rho[tau])
        table[kappa] = row
    return table


def monomial(tau, roots):
    if len(tau) > len(roots):
        return 0
    exponents = set(permutations(tau + (0,) * (len(roots) - len(tau))))
    return sum(prod(y**e for y, e in zip(roots, powers)) for powers in exponents)


def jack_values(k, roots, alpha=2):
    table = jack_table(k, len(roots), alpha)
    monomials = {tau: monomial(tau, roots) for tau in table}
    return {
        kappa: sum(c * monomials[tau] for tau, c in row.items()) for kappa, row in table.items()
    }


def pochhammer(a, kappa, alpha=2):
    return prod(a - i / Fraction(alpha) + j for i, n in enumerate(kappa) for j in range(n))


def hyper_term(upper, lower, k, roots, second=None, alpha=2):
    """Return the sum over the partitions of k; ZeroDivisionError at a pole."""
    rank = min(sum(y != 0 for y in argument) for argument in (roots, second or roots))
    values = jack_values(k, roots, alpha)
    if second:
        others, ones = jack_values(k, second, alpha), jack_values(k, [1] * len(roots), alpha)
        values = {kappa: value * others[kappa] / ones[kappa] for kappa, value in values.items()}
    total = Fraction(0)
    for kappa, value in values.items():
        top = prod(pochhammer(a, kappa, alpha) for a in upper)
        if top != 0 and len(kappa) <= rank:
            total += top * value / prod(pochhammer(b, kappa, alpha) for b in lower)
    return total / factorial(k)
