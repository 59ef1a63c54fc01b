import csv
import json
import pickle
from functools import cache

import pytest
from sympy import Float, Rational, Symbol, symbols

from exactzonal import tables
from exactzonal.tables import report
from exactzonal.tables.verdicts import formula, judge
from tests.support import assert_digits

regenerate = cache(tables.regenerate)


@pytest.mark.parametrize(
    ("printed", "value", "verdict"),
    [
        ("0.67", Rational(2, 3), "agrees"),
        ("0.66", Rational(2, 3), "truncated"),
        ("-0.66", Rational(-2, 3), "truncated"),
        ("0.34", Rational(1, 3), "differs"),
        ("0.660", Rational(2, 3), "differs"),
        ("2e4", Float(28808.83), "truncated"),
        ("8/3", Rational(8, 3), "agrees"),
        ("5", Rational(8), "differs"),
        ("(x+1)**2", formula("x*x+2*x+1"), "agrees"),
        ("x", -Symbol("x"), "differs"),
        ("", Rational(1), "missing"),
    ],
)
def test_verdicts(printed, value, verdict):
    assert judge(printed, value)[0] == verdict


def test_a_formula_is_never_run():
    with pytest.raises(ValueError, match="cannot read"):
        formula("__import__('os').getcwd()")


@pytest.mark.parametrize(
    ("name", "keys", "flagged"),
    [
        ("sugiyama-2.1", "n", []),
        ("sugiyama-2.2", "n", [(16,)]),
        ("sugiyama-3.1", "kappa", []),
        ("sugiyama-3.2", "k1 k2 k3", [(16, 2, 2)]),
        ("sugiyama-3.3", "k", []),
        ("sugiyama-3.4", "N", []),
        ("sugiyama-appendix", "section j", [("A.1", 7), ("A.2", 6)]),
        ("thesis-5", "coefficient", []),
        ("thesis-7.3", "kappa", []),
        ("thesis-7.4", "kappa nu value", [((4, 1, 1), (2,), 8)]),
        ("thesis-binary-codes", "kappa", []),
        ("thesis-8.2", "printed", [("250",)]),
        ("thesis-8.3", "method", []),
        ("muirhead-Q", "coefficient", [("Q_3",)]),
        ("muirhead-P", "coefficient", []),
        ("muirhead-a", "coefficient", []),
        ("muirhead-b", "coefficient", [("b_3",)]),
        ("pillai-2", "printed", [("9.000736",), ("0.3631",), ("0.3694",)]),
    ],
)
def test_flagged_cells(name, keys, flagged):
    assert [tuple(row[key] for key in keys.split()) for row in regenerate(name).flagged] == flagged


def test_values():
    assert [row["value"] for row in regenerate("sugiyama-3.2").rows[:2]] == [
        Rational(1, 41),
        Rational(20, 1599),
    ]
    assert regenerate("sugiyama-3.3").rows[-2]["value"] == 3**150
    assert_digits(regenerate("thesis-8.2").flagged[0]["value"], "2697.347", 7)
    assert {row["verdict"] for row in regenerate("thesis-7.2").rows} == {"missing"}
    m, n1, sigma = symbols("m n1 sigma1")
    slips = 12 * n1**2 * (sigma**3 - sigma**2) - 48 * m**2 * n1 * sigma
    assert regenerate("muirhead-b").flagged[0]["difference"] == slips.expand()


def test_the_published_method_repeats_the_printed_powers():
    for row in regenerate("pillai-4").rows:
        assert abs(row["as_published"] - Rational(row["printed"])) < 1e-6


def test_what_follows_for_wilks():
    page = report.errata([regenerate("pillai-3"), regenerate("pillai-5")])
    assert "up to 119% too high" in page and "more than 0.000015" in page


def test_digits_change_the_values_and_not_the_verdicts():
    few, many = (tables.regenerate("sugiyama-2.2", digits) for digits in (3, 30))
    assert [row["verdict"] for row in few.rows] == [row["verdict"] for row in many.rows]
    assert str(few.rows[-1]["value"]) == "3.51"
    assert str(many.rows[-1]["value"])[:12] == "3.5133328522"


def test_exports():
    table = pickle.loads(pickle.dumps(regenerate("sugiyama-3.2")))
    assert next(csv.DictReader(table.to_csv().splitlines()))["value"] == "1/41"
    assert json.loads(table.to_json())["rows"][0]["value"] == "1/41"
    assert r"\frac{1}{41}" in table.to_latex() and "| 1/41 |" in table.to_markdown()
    assert "<td>1/41</td>" in table._repr_html_()
