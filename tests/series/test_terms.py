from fractions import Fraction
from itertools import islice

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactzonal as ez
from exactzonal.core.matrices import read_arguments
from exactzonal.series.parameters import Parameters
from exactzonal.series.ray import vanishing_divisors
from exactzonal.series.terms import ExactSeries
from tests import plain
from tests.support import alphas, assert_digits, rationals

A, B, C, X, Y = sympy.symbols("a b c x y")
parameters = rationals(-4, 5)
roots = st.lists(st.sampled_from([0, 1, -2, Fraction(1, 3), 3]), min_size=1, max_size=4)


def method_terms(name, upper, lower, x, y=None, alpha=2, degree=6):
    given = Parameters.read(upper, lower, alpha, symbols=True)
    series = ExactSeries(given, read_arguments(x, y, symbols=True))
    terms = series.by_partitions(degree) if name == "by_partitions" else getattr(series, name)()
    return [series.field.expression(term) for term in islice(terms, degree + 1)]


@settings(max_examples=120)
@given(st.lists(parameters, max_size=2), parameters, roots, alphas)
def test_the_ray_recurrence_is_the_zonal_sum(upper, c, y, alpha):
    given = Parameters.read(upper, [c], alpha)
    assume(c not in upper and not vanishing_divisors(given.lower[0], given.alpha, len(y)))
    expected = [plain.hyper_term(upper, [c], k, y, alpha=alpha) for k in range(7)]
    assert method_terms("by_ray", upper, [c], y, alpha=alpha) == expected


@pytest.mark.parametrize("upper", [[], [A], [A, B]])
def test_the_ray_recurrence_with_symbols(upper):
    ray, zonal = (
        method_terms(name, upper, [C], [X, 1, 1], degree=3) for name in ("by_ray", "by_partitions")
    )
    assert all(sympy.cancel(f - g) == 0 for f, g in zip(ray, zonal))


@settings(max_examples=120)
@given(st.lists(parameters, max_size=3), st.lists(parameters, max_size=2), roots, st.data(), alphas)
def test_terms_are_the_zonal_sum_or_a_pole(upper, lower, x, data, alpha):
    assume(not set(upper) & set(lower))
    y = data.draw(st.none() | st.lists(rationals(-2, 2), min_size=len(x), max_size=len(x)))
    try:
        expected = [plain.hyper_term(upper, lower, k, x, y, alpha) for k in range(7)]
    except ZeroDivisionError:
        with pytest.raises(ValueError, match="pole"):
            ez.hyper_terms(upper, lower, x, y, degree=6, alpha=alpha)
    else:
        assert ez.hyper_terms(upper, lower, x, y, degree=6, alpha=alpha) == expected


@pytest.mark.parametrize("c", [Fraction(5, 4), Fraction(-1, 3), Fraction(3, 4)])
@pytest.mark.parametrize("upper", [[], [Fraction(7, 3)], [2, Fraction(-5, 3)]])
def test_false_poles(upper, c):
    y = [Fraction(n, 400) for n in (1, 2, -3, 2)]
    given = Parameters.read(upper, [c], 2)
    assert vanishing_divisors(given.lower[0], given.alpha, 4)
    expected = [plain.hyper_term(upper, [c], k, y) for k in range(13)]
    assert ez.hyper_terms(upper, [c], y, degree=12) == expected
    assert_digits(ez.hyper(upper, [c], y), sum(expected), 15)


@pytest.mark.parametrize("y", [None, [2, -1, 5]])
def test_one_row(y):
    upper, x = [Fraction(1, 2), 3], [1, 3, 3]
    expected = [plain.hyper_term(upper, [4], k, x, y) for k in range(7)]
    assert method_terms("by_one_row", upper, [4], x, y) == expected


def test_symbols_matrices_and_the_series_agree():
    matrix = [[X, 1], [2, Y]]
    total = sum(ez.hyper_terms([A], [C], matrix, degree=3, alpha=B))
    assert sympy.cancel(total - ez.hyper_series([A], [C], degree=3, alpha=B)(matrix)) == 0
    assert sum(ez.hyper_terms([-1], [-1], [X], degree=4)) == 1 + X


@pytest.mark.parametrize("m", [1, 3, 8])
@pytest.mark.parametrize("upper", [[], ["7/3"], ["7/3", "-2/5"]])
def test_gamma_coefficients_are_the_elementary_expansion(upper, m):
    expansion = ez.hyper_series(upper, ["16/3"], degree=10).to("elementary")
    gammas = ez.gamma_coefficients(upper, ["16/3"], m, degree=10)
    assert len(gammas) == sum(len(ez.partitions(k, m)) for k in range(11))
    for index, value in gammas.items():
        assert value == expansion[[r for r in range(m, 0, -1) for _ in range(index[r - 1])]]


def test_the_symbolic_recurrence_holds_for_the_symbolic_coefficients():
    gammas = ez.gamma_coefficients([A, B], [C], 3, degree=4)
    at = dict(zip(sympy.symbols("j1:4"), (1, 0, 1)))
    right = ez.gamma_recurrence([A, B], [C], 3).rhs.subs(at)
    right = right.replace(sympy.Function("gamma"), lambda *j: gammas[j] if min(j) >= 0 else 0)
    assert sympy.cancel(right - gammas[1, 0, 1]) == 0


def test_gamma_coefficients_where_the_recurrence_divides_by_zero():
    assert ez.gamma_coefficients([-1], [-1], 1, degree=2) == {(0,): 1, (1,): 1, (2,): 0}
    with pytest.raises(ValueError, match="pole"):
        ez.gamma_coefficients([], ["1/2"], 2, degree=2)


@pytest.mark.parametrize("y", [None, [1, "1/2"]])
def test_the_laguerre_series_converges_to_0f1(y):
    assert_digits(ez.laguerre_series(5, [2, 1], y, degree=18, scale=3), ez.hyp0f1(5, [2, 1], y), 14)
