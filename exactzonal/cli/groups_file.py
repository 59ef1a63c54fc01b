"""What the lines of a data file mean for MANOVA: groups, and their responses."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from gmpy2 import mpq

from exactzonal.cli import datafile
from exactzonal.cli.datafile import Line, filled, is_missing, is_number
from exactzonal.cli.options import listed, note
from exactzonal.core.numbers import brief

_LINES_ABOVE_HEADER = 100
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")


def _key(name: str) -> str:
    return datafile.cleaned(name).casefold().lstrip("# ")


def _some(items: Sequence[Any]) -> str:
    return ", ".join(map(brief, items[:12])) + ", ..." * (len(items) > 12)


def _header(lines: list[Line], group: str) -> int:
    """Find the line that names the group column; a title above it may hold that word too."""
    top = [line.cells for line in lines[:_LINES_ABOVE_HEADER]]
    named = [n for n, cells in enumerate(top) if _key(group) in map(_key, cells)]
    numeric = [n for n, cells in enumerate(top) if filled(cells) > 1 and any(map(is_number, cells))]
    for n in named:
        if n + 1 in numeric and n + 1 not in named and filled(top[n]) > 1:
            return n
    if named:
        return max(named, key=lambda n: filled(top[n]))
    names = next((top[n - 1] for n in numeric if n and n - 1 not in numeric), top[0])
    raise ValueError(f"there is no column {brief(group)}; the columns seem to be {_some(names)}")


def _position(names: list[str], wanted: str) -> int:
    found = [n for n, name in enumerate(names) if _key(name) == _key(wanted)]
    exact = [n for n in found if names[n] == wanted]
    if len(exact or found) != 1:
        problem = "several columns are named" if found else "there is no column"
        raise ValueError(f"{problem} {brief(wanted)}; the columns are {_some(names)}")
    return (exact or found)[0]


def _table(lines: list[Line], group: str) -> tuple[list[str], list[Line]]:
    """Return the names of the columns, and the lines of data, all of one width."""
    start = _header(lines, group)
    header = lines[start]
    body = [line for line in lines[start + 1 :] if line.cells != header.cells]
    body = [
        x for x in body if not (x.cells[0].startswith("#") and not any(map(is_number, x.cells[1:])))
    ]
    while len(body) > 1 and not any(map(is_number, body[-1].cells)):
        note(f"line {body.pop().number} has no numbers, and is left out")
    if not body:
        raise ValueError(f"there are no data below the header on line {header.number}")
    names = header.cells[: filled(header.cells)]
    usual = Counter(len(line.cells) for line in body).most_common(1)[0][0]
    widest = max(filled(line.cells) for line in body)
    if usual == len(header.cells):
        names = header.cells[: max(len(names), widest)]
    elif usual == len(header.cells) + 1 and widest > len(names):
        # R leaves out the name of the column of row names.
        if len({line.cells[0] for line in body}) < len(body):
            raise ValueError(
                f"line {body[0].number} has {usual} cells, but the header has {len(names)}; "
                "a cell that holds the separator must be quoted"
            )
        names = ["", *names]
    for number, cells in body:
        if not filled(cells) <= len(names) <= len(cells):
            raise ValueError(
                f"line {number} has {len(cells)} cells where {len(names)} are expected"
            )
    return names, body


def _default_responses(names: list[str], body: list[Line], group: int) -> list[int]:
    found = []
    for j, name in enumerate(names):
        if j == group or not name or (j == 0 and name.startswith("Unnamed:")):
            if j and j != group and any(line.cells[j] for line in body):
                note(f"column {j + 1} has no name, and is left out")
            continue
        cells = [line.cells[j] for line in body]
        if not any(map(is_number, cells)):
            note(f"column {brief(name)} holds no numbers, and is left out")
        elif len(cells) > 5 and cells[0] in ("0", "1") and _counts_up(cells, int(cells[0])):
            note(f"column {brief(name)} numbers the rows, and is left out; --columns can name it")
        else:
            found.append(j)
    if not found:
        raise ValueError("there is no column of numbers beside the groups")
    return found


def _counts_up(cells: list[str], start: int) -> bool:
    return all(cell == str(n) for n, cell in enumerate(cells, start))


def _labels(body: list[Line], group: int, label_case: str | None) -> list[Hashable]:
    first: dict[str, Line] = {}
    for line in body:
        label, other = line.cells[group], first.setdefault(line.cells[group].casefold(), line)
        if label != other.cells[group] and not label_case:
            raise ValueError(
                f"line {line.number}: the group {brief(label)} differs only in case from "
                f"{brief(other.cells[group])} on line {other.number}; "
                "give --label-case merge or --label-case keep"
            )
    labels = [line.cells[group] for line in body]
    if label_case == "merge":
        labels = [label.casefold() for label in labels]
    # A spreadsheet may write the group 1 as 1.0 in some rows.
    labels = [x[:-2] if x[:-2].isdigit() and x[-2:] in (".0", ",0") else x for x in labels]
    if lone := [label for label, n in Counter(labels).items() if n == 1]:
        note(f"these groups have only one row: {_some(lone)}")
    return list(labels)


def read_groups(
    path: str,
    group: str,
    columns: Sequence[str] = (),
    label_case: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[dict[str, list[mpq]], list[Hashable]]:
    """Return the responses and the labels. What is left out is said on standard error."""
    lines, separator = datafile.read_grid(path, encoding)
    names, body = _table(lines, group)
    by = _position(names, group)
    labels = [line.cells[by].casefold().rstrip(":") for line in body]
    if labels[-1] in _SUMMARIES and labels.count(labels[-1]) == 1:
        note(f"line {body.pop().number} sums up the others, and is left out")
    keys = set(map(_key, names))
    wanted = [x for text in columns for x in ([text] if _key(text) in keys else listed(text))]
    chosen = [_position(names, x) for x in wanted] or _default_responses(names, body, by)
    if len({names[j] for j in (by, *chosen)}) <= len(chosen):
        raise ValueError(f"a column stands twice among {_some([names[j] for j in (by, *chosen)])}")
    complete, dropped = [], []
    for line in body:
        gaps = [j for j in chosen if not is_number(line.cells[j])]
        if text := [j for j in gaps if not is_missing(line.cells[j])]:
            raise ValueError(
                f"line {line.number}: {brief(line.cells[text[0]])} in column "
                f"{brief(names[text[0]])} is not a number; mend it, or choose --columns"
            )
        if gaps or is_missing(line.cells[by]):
            dropped.append(line.number)
        else:
            complete.append(line)
    if not complete:
        raise ValueError("every row has a missing value, in its group or in a response")
    if dropped:
        note(f"dropped {len(dropped)} row(s) with a missing value, on line(s) {_some(dropped)}")
    cells = [(line.number, line.cells[j]) for line in complete for j in chosen]
    mark = datafile.decimal_mark(cells, separator, decimal)
    responses = {
        f"column {names[j]!r}": [datafile.exact_number(x[j], mark, n) for n, x in complete]
        for j in chosen
    }
    return responses, _labels(complete, by, label_case)
