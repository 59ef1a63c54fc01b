"""What `exactzonal tables` prints and writes: summaries, errata, and tables beyond the papers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import sympy

from exactzonal.algebra.blocks import TablePlan, blocks
from exactzonal.asymptotics import t0_tail_coefficients
from exactzonal.core.export import EXTENSIONS, Sheet
from exactzonal.tables.catalogue import Table

_VERDICTS = ("agrees", "truncated", "differs", "missing")
_LARGEST_THESIS_DEGREE = 13


def summary(tables: Sequence[Table], format: str) -> str:
    """Return a line for each table, with the count of each verdict."""
    counts = (Counter(row["verdict"] for row in table.rows) for table in tables)
    rows = ([t.name, *(c[v] for v in _VERDICTS), t.title] for t, c in zip(tables, counts))
    return Sheet(format, "Cells by verdict", ("table", *_VERDICTS, "content")).render(rows)


def flagged_cells(table: Table, format: str) -> str:
    """Return the cells that differ from our copy; long values are left to the table itself."""
    rows = []
    for cell in table.flagged:
        shown = {key: x for key, x in cell.items() if key not in ("verdict", "decimal")}
        if len(str(cell["value"])) > 40:
            shown["value"] = cell.get("decimal") or "(see the table)"
        if len(cell["printed"]) > 100:
            shown["printed"] = "(see the table)"
        rows.append(shown)
    title = f"{table.name}: {table.title}"
    return Sheet(format, title, tuple(rows[0]), table.notes).render(list(r.values()) for r in rows)


def _wilks_conclusion(tables: Sequence[Table]) -> str:
    cells = [row for t in tables if t.name in ("pillai-3", "pillai-5") for row in t.rows]
    excess, leads = 0, []
    # In both tables, the cells of V, U and Lambda follow one another.
    for v, u, wilks in zip(cells, cells[1:], cells[2:]):
        if wilks["statistic"] == "wilks":
            excess = max(excess, sympy.Rational(wilks["printed"]) / wilks["value"] - 1)
            leads.append(wilks["value"] - max(v["value"], u["value"]))
    return (
        "## What follows for Pillai's comparison of the tests\n\n"
        f"The paper's powers for Wilks's test are up to {float(excess):.0%} too high. Its "
        "conclusion that this test is the most powerful does not hold: over the "
        f"{len(leads)} rows of Tables 3 and 5, Wilks's test never leads the better of V and U by "
        f"more than {float(max(leads)):.6f}.\n"
    )


def errata(tables: Sequence[Table]) -> str:
    """Return the Markdown page of every cell that differs."""
    head = (
        "# Errata\n\n"
        "`exactzonal tables --out tables` writes this page. It lists the cells that differ from "
        "our copy of each source. The copies were read by OCR, so a fault need not be the "
        "author's. The difference is the value less the printed one.\n"
    )
    flagged = (flagged_cells(table, "markdown") for table in tables if table.flagged)
    return "\n".join([head, summary(tables, "markdown"), _wilks_conclusion(tables), *flagged])


def supplements(format: str) -> Iterator[tuple[str, str]]:
    """Yield the names and the text of the tables that go beyond the printed ones."""
    last = _LARGEST_THESIS_DEGREE
    plans = (TablePlan.read(k, None, "Z", "monomial", 2) for k in range(1, last + 1))
    title = f"The monomial coefficients of Z_kappa, to degree {last}"
    yield (
        f"zonal-coefficients.{EXTENSIONS[format]}",
        Sheet(format, title, ("kappa", "tau", "coefficient")).render(
            row for plan in plans for block in blocks(plan) for row in block.rows()
        ),
    )
    title = "e_u,j in P(T0^2 > x) = 1 - F_f(x) + sum of e_u,j phi_(f+2j)(x) / n2^u, for u = 3 and 4"
    yield (
        f"t0-orders-3-4.{EXTENSIONS[format]}",
        Sheet(format, title, ("u", "j", "coefficient")).render(
            (u, j, e) for u in (3, 4) for j, e in enumerate(t0_tail_coefficients(u)) if j
        ),
    )
