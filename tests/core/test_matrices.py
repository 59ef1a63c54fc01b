import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy

import exactzonal as ez
from exactzonal.core.matrices import read_spectrum
from tests.support import assert_digits

ROWS = [[0.3, 0.1], [0.1, 0.3]]
SAME_SPECTRUM = [
    [0.4, 0.2], ("1/5", "2/5"), np.array([0.2, 0.4], dtype=np.float32), pd.Series([0.4, 0.2]),
    ROWS, np.array(ROWS), np.array(ROWS, dtype=np.float32), pd.DataFrame(ROWS), sympy.Matrix(ROWS),
    mpmath.matrix(ROWS), [[0.4, 7], [0, 0.2]], [[0.3, "1/1000"], [10, 0.3]],
]  # fmt: skip
FUNCTIONS = {
    "zonal": lambda X: ez.zonal((3, 1))(X),
    "hyper_terms": lambda X: ez.hyper_terms([1.5], [4], X, degree=4),
    "hyp2f1": lambda X: ez.hyp2f1(1, 2.5, 4, X),
    "two arguments": lambda X: ez.hyp0f1(4, [1, 3], X),
    "MatrixHyper": lambda X: ez.MatrixHyper([1.5], [4], X).evalf(),
    "hyperu": lambda X: ez.hyperu(2, 1.5, X, digits=8),
    "herz_bessel": lambda X: ez.herz_bessel(2, X, digits=8),
    "laguerre_series": lambda X: ez.laguerre_series(4, X, degree=3),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_kind_of_matrix_gives_the_same_answer(name):
    expected = FUNCTIONS[name](iter([0.4, 0.2]) if name == "zonal" else [0.4, 0.2])
    assert [str(FUNCTIONS[name](X)) for X in SAME_SPECTRUM] == [str(expected)] * len(SAME_SPECTRUM)


@pytest.mark.parametrize(
    ("X", "cause"),
    [([], "empty"), ([[1, 2, 3], [4, 5, 6]], "square"), ([[1, 2], 3], "square"),
     ([1, float("nan")], r"X\[1\] must be a finite")],
)  # fmt: skip
def test_refusals(X, cause):
    with pytest.raises(ValueError, match=cause):
        ez.hyp0f1(2, X)


def test_two_arguments_need_one_size():
    with pytest.raises(ValueError, match="same size"):
        ez.hyp0f1(2, [1, 2], [1, 2, 3])


def test_structured_matrices_take_the_hessenberg_route():
    factor = np.random.default_rng(1).integers(-5, 6, (40, 3))
    low_rank = read_spectrum(factor @ factor.T, "X")
    assert low_rank.coefficients == read_spectrum(factor.T @ factor, "X").coefficients
    equicorrelated = ez.hyp1f1(2, 40, np.eye(50) + 1)
    assert_digits(equicorrelated, ez.hyp1f1(2, 40, [51] + [1] * 49, digits=25), 15)
