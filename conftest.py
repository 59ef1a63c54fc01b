"""Settings shared by the tests and by the examples in the docstrings and the docs."""

import pytest
import sympy
from hypothesis import HealthCheck, settings

import exactzonal

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=600)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _names_for_examples(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(ez=exactzonal, sympy=sympy)
        doctest_namespace["folder"] = request.getfixturevalue("tmp_path")
        for part in ("asymptotics", "identities", "stats", "tables"):
            doctest_namespace[part] = getattr(exactzonal, part)
