"""Whole tables of coefficients, as users hold or write them."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import sympy

from exactzonal.algebra.blocks import Block, TablePlan, blocks, normalised, stream_table
from exactzonal.algebra.partitions import (
    Partition,
    Shape,
    trusted,
)
from exactzonal.algebra.symmetric import SymmetricFunction, from_terms
from exactzonal.core.export import Exportable, Row, Sheet
from exactzonal.core.files import write_whole
from exactzonal.core.limits import require
from exactzonal.core.numbers import brief, to_sympy


class ZonalTable(Exportable):
    """The coefficients of all the polynomials of one degree; see `zonal_table`.

    >>> ez.zonal_table(2).row((2,))
    m[2] + 2/3*m[1,1]
    """

    __iter__ = None  # indexing by partitions does not make this a sequence

    def __init__(self, plan: TablePlan, computed: list[Block]) -> None:
        self._plan = plan
        self._block_of = {kappa: block for block in computed for kappa in block.slots}

    @property
    def partitions(self) -> list[Partition]:
        """The labels of the rows."""
        return list(map(trusted, self._plan.rows()))

    @property
    def columns(self) -> list[Partition]:
        """The labels of the columns: `partitions`, unless `max_parts` cuts them differently."""
        return list(map(trusted, self._plan.columns()))

    def __len__(self) -> int:
        return len(self._block_of)

    def _find(self, kappa: Any) -> tuple[Shape, Block]:
        shape = Partition(kappa)
        if shape not in self._block_of:
            raise self._outside(shape)
        return shape, self._block_of[shape]

    def _outside(self, shape: Shape) -> ValueError:
        return ValueError(
            f"{brief(shape)} is outside this table, of degree {self._plan.k} "
            f"in {self._plan.max_parts} variables"
        )

    def __getitem__(self, key: tuple[Any, Any]) -> sympy.Expr:
        if not isinstance(key, tuple) or len(key) != 2:
            raise TypeError("index a table with two partitions, table[kappa, tau], or use .row()")
        (kappa, block), tau = self._find(key[0]), Partition(key[1])
        extent = max(tau, default=0) if self._plan.target.kind == "elementary" else len(tau)
        if tau.degree != self._plan.k or extent > self._plan.variables:
            raise self._outside(tau)
        return to_sympy(normalised(self._plan, kappa, [block.entry(kappa, tau)])[0])

    def row(self, kappa: Any) -> SymmetricFunction:
        """Return the polynomial of one partition."""
        shape, block = self._find(kappa)
        values = normalised(self._plan, shape, [block.entry(shape, tau) for tau in block.columns])
        return from_terms(self._plan.target, dict(zip(block.columns, values)))

    def to_matrix(self) -> sympy.Matrix:
        """Return the table with rows in the order of `partitions` and columns of `columns`."""
        columns = self.columns
        count = len(self) * len(columns)
        require("this table as a sympy matrix", seconds=5e-6 * count, megabytes=2e-4 * count)
        rows = (self.row(kappa).coefficients() for kappa in self.partitions)
        return sympy.Matrix([[row.get(tau, 0) for tau in columns] for row in rows])

    def _sheet(self, format: str) -> Sheet:
        return self._plan.sheet(format)

    def _rows(self, format: str) -> Iterator[Row]:
        # Computing the rows again in order costs less than formatting them, and little memory.
        return (row for block in blocks(self._plan) for row in block.rows())


def zonal_table(
    k: int,
    max_parts: int | None = None,
    *,
    norm: str = "C",
    basis: str = "monomial",
    alpha: Any = 2,
    executor: Executor | None = None,
) -> ZonalTable:
    r"""Return every :math:`c_{\kappa,\tau}` in :math:`C_\kappa = \sum_\tau c_{\kappa,\tau} b_\tau`.

    The table is computed on return and kept in packed integers; sympy numbers are made as they
    are read. Exports list the non-zero entries, one to a line.

    Parameters
    ----------
    k : the degree
    max_parts : the number of variables; by default there is no limit
    norm : "C", "Z" (= "J"), "P" or "Q"
    basis : "monomial", "power", "elementary" or "schur"
    alpha : the Jack parameter, rational or symbolic
    executor : any `concurrent.futures.Executor`, to share out the blocks of rows

    Examples
    --------
    >>> table = ez.zonal_table(3, norm="Z")
    >>> table[(3,), (2, 1)]
    9
    >>> table.to_matrix().tolist()
    [[15, 9, 6], [0, 4, 6], [0, 0, 6]]
    """
    plan = TablePlan.read(k, max_parts, norm, basis, alpha)
    plan.require(streamed=False)
    return ZonalTable(plan, list(blocks(plan, executor, in_order=False)))


def write_zonal_table(
    path: str | os.PathLike[str],
    k: int,
    max_parts: int | None = None,
    *,
    norm: str = "C",
    basis: str = "monomial",
    alpha: Any = 2,
    format: str = "csv",
    executor: Executor | None = None,
) -> None:
    """Stream the export of `zonal_table` to a file, in bounded memory.

    The file appears only when it is complete.

    Examples
    --------
    >>> ez.write_zonal_table(folder / "z2.csv", 2, norm="Z")
    >>> print((folder / "z2.csv").read_text())
    kappa,tau,coefficient
    2,2,3
    2,1 1,2
    1 1,1 1,2
    """
    plan = TablePlan.read(k, max_parts, norm, basis, alpha)
    write_whole(path, stream_table(plan, format, executor))
