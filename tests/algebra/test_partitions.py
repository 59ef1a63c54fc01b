import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactzonal as ez
from exactzonal.algebra.partitions import count_shapes
from tests import plain
from tests.support import shapes


@given(st.integers(0, 14), st.integers(0, 15))
def test_enumeration_and_count(k, most):
    assert ez.partitions(k, most) == plain.partitions(k, most)
    assert count_shapes(k, most) == len(plain.partitions(k, most))


@pytest.mark.parametrize("parts", [[-1], (1, 2), (2, 0, 1), [1.5], "3,,1", "a", [float("nan")]])
def test_bad_partitions(parts):
    with pytest.raises(ValueError, match="partition"):
        ez.zonal(parts)


def test_a_bare_number_is_not_a_partition():
    with pytest.raises(TypeError, match="sequence"):
        ez.zonal(3)


@settings(max_examples=300)
@given(st.text("0123456789, ()[]-.", max_size=8))
def test_fuzzed_text(text):
    try:
        kappa = ez.Partition(text)
    except ValueError:
        return
    assert list(kappa) == sorted(kappa, reverse=True)
    assert ez.Partition(str(kappa)) == kappa == pickle.loads(pickle.dumps(kappa))


def test_the_binary_index_is_a_bijection():
    assert [ez.Partition.from_binary_index(n).binary_index() for n in range(500)] == list(
        range(500)
    )


@given(shapes(12))
def test_codes_and_conjugates_invert(shape):
    kappa = ez.Partition(shape)
    assert ez.Partition.from_binary_code(kappa.binary_code()) == kappa
    assert kappa.conjugate().conjugate() == kappa


def test_characters_count_perfect_matchings():
    assert sum(map(ez.character, ez.partitions(9))) == sympy.factorial2(17)


def test_multigamma():
    assert ez.multigamma("3/2", 2) == sympy.pi / 2
    m = sympy.Symbol("m")
    assert ez.multigamma(4, m).subs(m, 3).doit() == ez.multigamma(4, 3)
    with pytest.raises(ValueError, match="pole"):
        ez.multigamma(1, 3)
