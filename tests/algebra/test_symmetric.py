import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactzonal as ez
from tests import plain
from tests.support import alphas, rationals, shapes

A, X, Y = sympy.symbols("a x y")
BASES = [
    {"basis": "monomial"}, {"basis": "power"}, {"basis": "elementary"}, {"basis": "schur"},
    {"basis": "zonal"}, {"basis": "zonal", "norm": "Z"},
    {"basis": "jack", "alpha": "2/3", "norm": "Q"}, {"basis": "jack", "alpha": 2, "norm": "P"},
]  # fmt: skip
roots = st.lists(rationals(-3, 3), min_size=1, max_size=4)


@st.composite
def functions(draw, degree=5):
    terms = draw(st.dictionaries(shapes(degree), rationals(-4, 4), max_size=3))
    return ez.SymmetricFunction(terms, **draw(st.sampled_from(BASES)))


@given(shapes(7), roots, alphas)
def test_values_are_the_plain_ones(kappa, at, alpha):
    assert ez.jack(kappa, alpha, "C")(at) == plain.jack_values(sum(kappa), at, alpha).get(kappa, 0)


@given(functions(7), st.sampled_from(BASES), roots)
def test_a_change_of_basis_keeps_the_function(f, basis, at):
    assert f.to(**basis) == f
    assert f.to(**basis)(at) == f(at) == f.to(**basis, max_parts=len(at))(at)


@given(functions(), functions(4), roots)
def test_arithmetic_commutes_with_evaluation(f, g, at):
    assert (f * g)(at) == f(at) * g(at)
    assert (3 - f + g**2 / 2)(at) == 3 - f(at) + g(at) ** 2 / 2
    assert (f * g).basis == f.basis


@given(functions())
def test_a_matrix_needs_no_eigenvalues(f):
    change = sympy.Matrix([[1, 2, 0], [3, 1, 1], [1, 0, 4]])
    matrix, symbol = change * sympy.diag(2, -1, 2) / change.det(), sympy.MatrixSymbol("S", 3, 3)
    matrix *= change.adjugate()
    assert f(matrix) == f([2, -1, 2]) == f(symbol).subs(symbol, matrix).doit()


def test_irrational_and_symbolic_arguments():
    f = ez.zonal((3, 1))
    assert f([[0, 2], [1, 0]]) == f([sympy.sqrt(2), -sympy.sqrt(2)])
    assert f([[X, Y], [Y, X]]) == f([X + Y, X - Y])
    assert f([1j, -1j]) == f([[0, 1], [-1, 0]])


def test_symbolic_alpha():
    assert ez.jack((2, 1), A).to("monomial").coefficients() == {(2, 1): A + 2, (1, 1, 1): 6}
    product = ez.jack((2, 1), A, "P") * ez.jack((2,), A, "P")
    assert product.subs(A, 3) == ez.jack((2, 1), 3, "P") * ez.jack((2,), 3, "P")
    assert ez.power_sum((3, 1)).to("jack", alpha=A) == ez.power_sum((3, 1))
    assert ez.binomial((4, 2), (2, 1), alpha=A).subs(A, 2) == ez.binomial((4, 2), (2, 1))


@given(shapes(6, 1))
def test_alpha_one_gives_the_bialternant(kappa):
    at = [2, 3, 5, 7, 11, 13]
    padded = kappa + (0,) * (6 - len(kappa))
    top = sympy.Matrix(6, 6, lambda i, j: at[i] ** (padded[j] + 5 - j)).det()
    assert (
        ez.jack(kappa, 1, "P")(at) == top / sympy.Matrix(6, 6, lambda i, j: at[i] ** (5 - j)).det()
    )


@given(shapes(6, 1))
def test_jack_duality(kappa):
    powers = ez.jack(kappa, A, "P").to("power").coefficients()
    image = {mu: c * (-1) ** (sum(mu) - len(mu)) * A ** len(mu) for mu, c in powers.items()}
    dual = ez.jack(ez.Partition(kappa).conjugate(), 1 / A, "Q")
    assert ez.SymmetricFunction(image, "power") == dual


@given(shapes(7), roots.filter(lambda at: len(at) > 2), alphas)
def test_binomials_expand_a_shifted_argument(kappa, at, alpha):
    def normalised(shape, y):
        values = plain.jack_values(sum(shape), y, alpha)
        return values[shape] / plain.jack_values(sum(shape), [1] * len(y), alpha)[shape]

    kappa = kappa[:3]
    lower = [s for k in range(sum(kappa) + 1) for s in plain.partitions(k, 3)]
    expansion = sum(ez.binomial(kappa, s, alpha=alpha) * normalised(s, at) for s in lower)
    assert expansion == normalised(kappa, [1 + y for y in at])


def test_binomials_past_the_cached_degrees():
    assert sum(ez.binomial((9, 7, 4), s) for s in ez.partitions(5)) == sympy.binomial(20, 5)


def test_laguerre():
    assert ez.laguerre((4,), A, 1)([X]) == (24 * sympy.assoc_laguerre(4, A, X)).expand()
    m = sympy.Symbol("m")
    assert ez.laguerre((2, 1), A, m).subs({A: 0.5, m: 3}) == ez.laguerre((2, 1), "1/2", 3)


def test_product_coefficients():
    product = (ez.zonal((4, 2, 1)).to("power") * ez.zonal((2, 1))).to("zonal")
    for kappa in ez.partitions(10):
        assert ez.product_coefficient((4, 2, 1), (2, 1), kappa) == product[kappa]


@pytest.mark.parametrize("scalar", [X, sympy.S(3), sympy.sqrt(2), np.float64(0.5), Fraction(1, 3)])
def test_scalars_work_from_either_side(scalar):
    f = ez.zonal((2,))
    assert scalar * f == f * scalar != f
    assert (scalar + f) - scalar == f == -(scalar - f) + scalar
    assert scalar * f / scalar == f
    assert (scalar == f) is not True


def test_equality_sees_through_disguises():
    f = ez.monomial((1,))
    assert (sympy.sin(X) ** 2 + sympy.cos(X) ** 2) * f == f
    assert (X**2 - 1) / (X - 1) * f == (X + 1) * f != X * f
    assert sympy.sqrt(2) * (sympy.sqrt(2) * f) == 2 * f
    assert f - f == 0 and f != "m[1]" and f != float("nan")


def test_printing():
    f = ez.SymmetricFunction({(): -1, (1,): X + 1, (2, 1): "-3/2"}, "power")
    assert str(f) == sympy.sstr(f) == sympy.pretty(f) == "-1 + (x + 1)*p[1] - 3/2*p[2,1]"
    assert sympy.latex(f) == r"-1 + (x + 1) p_{1} - \frac{3}{2} p_{2} p_{1}"
    p1, p2 = sympy.symbols("p1 p2")
    assert f.as_expr() == -1 + (X + 1) * p1 - 3 * p1 * p2 / 2
    long = ez.zonal((16,)).to("monomial")
    assert "151 more" in repr(long) and "more" not in str(long)
    assert max(map(len, long.to_latex().splitlines())) < 130


def test_functions_are_immutable_and_pickle():
    f = ez.zonal((2, 1)).to("monomial")
    f.coefficients().clear()
    assert pickle.loads(pickle.dumps(f)) == f == ez.zonal((2, 1))


@pytest.mark.parametrize(
    "work",
    [lambda: ez.zonal((300,)).to("monomial"), lambda: ez.zonal((2,)) ** 500,
     lambda: ez.partitions(1000), lambda: ez.zonal((10**9,)), lambda: ez.character((10**9,)),
     lambda: ez.zonal((40, 30, 20, 10)) * ez.zonal((30, 20, 10, 5))],
)  # fmt: skip
def test_absurd_work_is_refused(work):
    with pytest.raises(ez.LimitError):
        work()
