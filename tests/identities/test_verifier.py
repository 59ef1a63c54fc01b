import pickle
from functools import wraps

import pytest
import sympy

import exactzonal as ez
from exactzonal import identities


@pytest.mark.parametrize("name", identities.names())
def test_every_identity_holds(name):
    result = identities.verify(name, degree=5)
    assert result.holds
    assert result.cases >= 2 and result.statement and result.source


def scaled(side, factor):
    if isinstance(side, dict):
        return {key: value * factor for key, value in side.items()}
    return side * factor


@pytest.mark.parametrize("factor", [-1, 2])
@pytest.mark.parametrize("name", [x for x in identities.names() if x != "lemma-7.1"])
def test_a_wrong_sign_or_factor_is_caught(name, factor):
    true = identities.get(name).sides

    @wraps(true)
    def wrong(*case):
        sides = true(*case)
        is_late = sum(x if isinstance(x, int) else sum(x) for x in case) >= 2
        return sides and (sides[0], scaled(sides[1], factor if is_late else 1))

    result = identities.verify(wrong, degree=3)
    assert not result.holds
    assert result.counterexample.difference != 0


def test_the_smallest_counterexample_and_its_difference():
    a = sympy.Symbol("a")

    def conjecture(kappa):
        return ez.pochhammer(a, kappa), sympy.prod(sympy.rf(a, part) for part in kappa)

    result = pickle.loads(pickle.dumps(identities.verify(conjecture)))
    assert (result.counterexample.case, result.counterexample.difference) == (
        {"kappa": (1, 1)},
        -a / 2,
    )
    assert result.cases == 4 and not result
    assert "FAILS" in repr(result)


def test_two_partitions_and_symmetric_functions():
    def commutes(nu, mu):
        return ez.zonal(nu) * ez.schur(mu), ez.schur(mu) * ez.zonal(nu)

    assert identities.verify(commutes, degree=3).cases == 18


def test_refusals():
    with pytest.raises(ValueError, match="must be one of"):
        identities.verify("nothing")
    with pytest.raises(TypeError, match="two sides"):
        identities.verify(lambda kappa: True)
    with pytest.raises(ValueError, match="no case"):
        identities.verify(lambda kappa: None)
    with pytest.raises(ez.LimitError):
        identities.verify("kummer", degree=60)
