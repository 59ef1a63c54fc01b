import csv
import io
import json

import pytest
import sympy
from gmpy2 import mpq

from exactzonal.core.export import Sheet
from exactzonal.core.files import write_whole

HOSTILE = ["=SUM(A1)", "a|b *c* <script>", r"\input{x} 5% $&_#", 'say "hi", twice\nover']


def render(format):
    return Sheet(format, HOSTILE[1], ("name",)).render([text] for text in HOSTILE)


def test_text_stays_text():
    assert [row[0] for row in csv.reader(io.StringIO(render("csv")))][1:] == [
        "'=SUM(A1)",
        *HOSTILE[1:],
    ]
    assert r"| a\|b \*c\* &lt;script&gt; |" in render("markdown")
    assert r"\textbackslash{}input\{x\} 5\% \$\&\_\#" in render("latex")
    assert "<script>" not in render("html")
    assert [row["name"] for row in json.loads(render("json"))["rows"]] == HOSTILE


def test_negative_numbers_and_formulas_stay_readable():
    rows = [[mpq(-3, 4)], ["-0.5"], [-sympy.Symbol("m")]]
    assert Sheet("csv", "", ("x",)).render(rows).split() == ["x", "-3/4", "-0.5", "(-m)"]


@pytest.mark.parametrize("format", ["text", "csv", "markdown", "latex", "json"])
def test_numbers_past_4300_digits_print(format):
    text = Sheet(format, "", ("x",)).render([[sympy.Rational(10**5000, 3)]])
    assert "1" + "0" * 5000 in text.replace(r"\allowbreak ", "")


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / "out.csv", pieces())
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.csv", "old")]
