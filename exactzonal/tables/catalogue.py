"""The register of published tables, and the way from a recipe to a table with verdicts."""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple, TypeAlias

import sympy

from exactzonal.algebra.partitions import Partition
from exactzonal.core.export import Exportable, Row, Sheet
from exactzonal.core.numbers import read_choice, read_digits
from exactzonal.core.progress import progress
from exactzonal.tables.verdicts import judge

Cell: TypeAlias = dict[str, Any]
# From the key columns of one cell and the digits: its value, or a dict with "value" and more.
Compute: TypeAlias = Callable[[Cell, int], Any]

# No inexact value is printed to more than 11 digits, so a verdict never depends on `digits`.
_VERDICT_DIGITS = 15
_CARRIED = ("simulation", "garbled_in_copy_as")


class Recipe(NamedTuple):
    title: str
    notes: tuple[str, ...]
    compute: Compute
    keys: Callable[[], Iterable[Cell]] | None  # for a table that our copy lacks


RECIPES: dict[str, Recipe] = {}


def recipe(
    name: str, title: str, *notes: str, keys: Callable[[], Iterable[Cell]] | None = None
) -> Callable[[Compute], Compute]:
    """Register how to compute a cell of the table whose printed cells are in printed/NAME.csv."""

    def register(compute: Compute) -> Compute:
        RECIPES[name] = Recipe(title, notes, compute, keys)
        return compute

    return register


@dataclass(frozen=True, repr=False)
class Table(Exportable):
    """A published table beside its recomputed values; see `regenerate`.

    >>> [(row["kappa"], row["nu"]) for row in tables.regenerate("thesis-7.4").flagged]
    [((4, 1, 1), (2,))]
    """

    name: str
    title: str
    notes: tuple[str, ...]
    rows: list[Cell]

    @property
    def flagged(self) -> list[Cell]:
        """The cells that differ from our copy."""
        return [row for row in self.rows if row["verdict"] == "differs"]

    def _sheet(self, format: str) -> Sheet:
        return Sheet(format, f"{self.name}: {self.title}", tuple(self.rows[0]), self.notes)

    def _rows(self, format: str) -> Iterator[Row]:
        return (list(row.values()) for row in self.rows)


def _printed_cells(name: str) -> Iterator[Cell]:
    data = resources.files("exactzonal.tables") / "printed" / f"{name}.csv"
    for row in csv.DictReader(data.read_text(encoding="utf-8").splitlines()):
        yield {column: _typed(column, text) for column, text in row.items()}


def _typed(column: str, text: str) -> Any:
    if column in ("kappa", "nu"):
        return Partition(text)
    return int(text) if text.isdigit() and column not in ("printed", *_CARRIED) else text


def _shown(value: Any, digits: int) -> Any:
    return value.evalf(digits) if isinstance(value, sympy.Float) else value


def _judged(cell: Cell, compute: Compute, digits: int) -> Cell:
    printed = cell.pop("printed", "")
    carried = {column: cell.pop(column) for column in _CARRIED if column in cell}
    # The recipe never sees what was printed.
    result = compute(dict(cell), max(digits, _VERDICT_DIGITS))
    more = result if isinstance(result, dict) else {"value": result}
    value = more.pop("value")
    verdict, difference = judge(printed, value)
    is_fraction = not isinstance(value, str) and value.is_number and not value.is_Float
    return {
        **cell,
        "printed": printed,
        "value": _shown(value, digits),
        "decimal": value.evalf(digits) if is_fraction and not value.is_Integer else None,
        "as_published": _shown(more.get("as_published"), digits),
        "verdict": verdict,
        "difference": difference,
        **carried,
    }


def names() -> list[str]:
    """Return the names of the published tables.

    >>> tables.names()[:2]
    ['sugiyama-2.1', 'sugiyama-2.2']
    """
    return list(RECIPES)


def regenerate(name: str, digits: int = 15) -> Table:
    """Recompute a published table from its inputs, and compare it with what was printed.

    Each of `rows` is one cell: its key columns, "printed", "value" (exact if it can be) and
    "verdict", which is "agrees", "truncated" (cut, not rounded), "differs" (from our copy, by
    "difference") or "missing" (from our copy). "as_published" repeats a paper's own faulty or
    approximate method.

    Examples
    --------
    >>> cell = tables.regenerate("sugiyama-3.2").rows[1]
    >>> cell["printed"], cell["value"], cell["verdict"]
    ('0.01250781738586616635397123202', 20/1599, 'agrees')
    """
    name, digits = read_choice(name, "the table", RECIPES), read_digits(digits)
    title, notes, compute, keys = RECIPES[name]
    cells = list(keys() if keys else _printed_cells(name))
    rows = [_judged(cell, compute, digits) for cell in progress(cells, name, len(cells))]
    for column in ("decimal", "as_published"):
        if all(row[column] is None for row in rows):
            rows = [{key: x for key, x in row.items() if key != column} for row in rows]
    return Table(name, title, notes, rows)
