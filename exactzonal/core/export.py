"""The one table exporter: text, CSV, Markdown, LaTeX, JSON and HTML, whole or streamed."""

import html
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactzonal.core import printing
from exactzonal.core.numbers import is_real_text, read_choice

FORMATS = ("text", "csv", "markdown", "latex", "json")
EXTENSIONS = {"text": "txt", "csv": "csv", "markdown": "md", "latex": "tex", "json": "json"}

Row: TypeAlias = Sequence[Any]

_SHOWN_ROWS = 60
_SHOWN_CHARACTERS = 160
_WIDEST_ALIGNED = 48
_LATEX_LINE = 125  # characters of \scriptsize across the page
_LATEX_ESCAPES = {
    **{c: "\\" + c for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def plain(cell: Any) -> str:
    """Return a cell as plain text; a partition is its parts with spaces between."""
    if type(cell) is mpq or isinstance(cell, str):
        return str(cell)
    if cell is None:
        return ""
    if isinstance(cell, tuple):
        return " ".join(map(plain, cell)) or "0"
    return printing.text(cell)


def _one_line(cell: Any) -> str:
    text = plain(cell)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _csv(cell: Any) -> str:
    text = plain(cell)
    if type(cell) is mpq:
        return text
    if text.lstrip().startswith(("=", "+", "-", "@")) and not is_real_text(text):
        # A spreadsheet would run it. Brackets keep a formula of ours readable by sympy.
        text = f"'{text}" if isinstance(cell, str) else f"({text})"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def escape_markdown(cell: Any) -> str:
    """Return a cell as Markdown that shows exactly its text."""
    text = html.escape(_one_line(cell), quote=False)
    return re.sub(r"([\\`*|\[\]$~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9]))", r"\\\1", text)


def _latex(cell: Any) -> str:
    if cell is None or isinstance(cell, str | tuple):
        text = _one_line(cell)
        gap = r"\allowbreak{}" * (len(text) > _WIDEST_ALIGNED)
        return "".join(_LATEX_ESCAPES.get(c, c) + gap * (c in "+-)") for c in text)
    return f"${printing.latex(cell)}$"


def _json(cell: Any) -> Any:
    # Exact and long numbers stay text: a JSON reader would round them to doubles.
    return cell if cell is None or type(cell) in (int, bool) else plain(cell)


@dataclass(frozen=True)
class Sheet:
    """The frame of a table. A stream is head + the bodies joined by `separator` + tail."""

    format: str
    title: str
    columns: tuple[str, ...]
    notes: tuple[str, ...] = ()
    widths: tuple[int, ...] = ()

    @property
    def separator(self) -> str:
        return ",\n" if self.format == "json" else ""

    def head(self) -> str:
        names = self.body([self.columns])
        match self.format:
            case "text":
                return f"{_one_line(self.title)}\n\n{names}"
            case "markdown":
                rule = "|---" * len(self.columns)
                return f"## {escape_markdown(self.title)}\n\n{names}{rule}|\n"
            case "latex":
                return (
                    "% Needs \\usepackage{array,longtable}\n"
                    "{\\scriptsize\\setlength{\\tabcolsep}{3pt}\\renewcommand{\\arraystretch}{1.4}\n"
                    f"\\begin{{longtable}}{{{self._latex_columns()}}}\n"
                    f"\\caption{{{_latex(self.title)}}} \\\\\n\\hline\n{names}\\hline\n"
                    f"\\endfirsthead\n\\hline\n{names}\\hline\n\\endhead\n"
                )
            case "json":
                frame = {"title": self.title, "notes": self.notes, "columns": self.columns}
                return json.dumps(frame)[:-1] + ', "rows": [\n'
            case "html":
                names = names.replace("td>", "th>")
                return f"<table>\n<caption>{html.escape(self.title)}</caption>\n{names}"
        return names

    def body(self, rows: Iterable[Row]) -> str:
        return self.separator.join(map(self._line, rows))

    def tail(self) -> str:
        match self.format:
            case "text":
                return "".join(f"\n{_one_line(note)}" for note in self.notes) + "\n" * bool(
                    self.notes
                )
            case "markdown":
                return "".join(f"\n{escape_markdown(note)}\n" for note in self.notes)
            case "latex":
                notes = "".join(f"\n{_latex(note)}\n" for note in self.notes)
                return f"\\hline\n\\end{{longtable}}\n{notes}}}\n"
            case "json":
                return "\n]}\n"
            case "html":
                return "</table>\n" + "".join(f"<p>{html.escape(n)}</p>\n" for n in self.notes)
        return ""

    def stream(self, bodies: Iterable[str]) -> Iterator[str]:
        """Yield the whole table, given its rows as rendered by `body`, in pieces."""
        yield self.head()
        for i, body in enumerate(filter(None, bodies)):
            yield self.separator + body if i else body
        yield self.tail()

    def render(self, rows: Iterable[Row]) -> str:
        """Return the whole table."""
        sheet = self
        if self.format in ("text", "latex") and not self.widths:
            rows = list(rows)
            columns = zip(self.columns, *rows)
            sheet = replace(self, widths=tuple(max(map(len, map(plain, c))) for c in columns))
        return "".join(sheet.stream([sheet.body(rows)]))

    def _line(self, row: Row) -> str:
        match self.format:
            case "csv":
                return ",".join(map(_csv, row)) + "\n"
            case "markdown":
                return "| " + " | ".join(map(escape_markdown, row)) + " |\n"
            case "latex":
                return " & ".join(map(_latex, row)) + " \\\\\n"
            case "json":
                return json.dumps(dict(zip(self.columns, map(_json, row))))
            case "html":
                cells = "".join(f"<td>{html.escape(plain(cell))}</td>" for cell in row)
                return f"<tr>{cells}</tr>\n".replace("$", "<span>$</span>")
        padded = (_one_line(c).ljust(min(w, _WIDEST_ALIGNED)) for c, w in zip(row, self.widths))
        return "  ".join(padded).rstrip() + "\n"

    def _latex_columns(self) -> str:
        """Short columns keep their width; long ones share what is left of the line, and wrap."""
        long = [width > _WIDEST_ALIGNED for width in self.widths]
        used = sum(width + 2 for width, is_long in zip(self.widths, long) if not is_long)
        share = max(0.15, (0.95 - used / _LATEX_LINE) / max(1, sum(long)))
        wrapped = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
        return "".join(wrapped if is_long else "l" for is_long in long)


class Exportable:
    """Gives a result its exports and its abridged display, from `_sheet` and `_rows`."""

    def _sheet(self, format: str) -> Sheet:
        raise NotImplementedError

    def _rows(self, format: str) -> Iterable[Row]:
        raise NotImplementedError

    def export(self, format: str) -> str:
        """Return the table as "text", "csv", "markdown", "latex" or "json"."""
        format = read_choice(format, "format", FORMATS)
        return self._sheet(format).render(self._rows(format))

    def to_text(self) -> str:
        """Return the whole table in aligned columns."""
        return self.export("text")

    def to_csv(self) -> str:
        """Return the table as CSV."""
        return self.export("csv")

    def to_markdown(self) -> str:
        """Return the table as Markdown."""
        return self.export("markdown")

    def to_latex(self) -> str:
        """Return the table as a LaTeX longtable."""
        return self.export("latex")

    def to_json(self) -> str:
        """Return the table as JSON, with exact and long numbers as strings."""
        return self.export("json")

    def _abridged(self, format: str) -> str:
        sheet = replace(self._sheet(format), widths=())
        rows = [list(map(_shortened, row)) for row in islice(self._rows(format), _SHOWN_ROWS + 1)]
        if len(rows) > _SHOWN_ROWS:
            note = f"The first {_SHOWN_ROWS} rows are shown; to_text() gives all."
            sheet = replace(sheet, notes=(*sheet.notes, note))
        return sheet.render(rows[:_SHOWN_ROWS])

    def __repr__(self) -> str:
        return self._abridged("text").rstrip()

    def _repr_html_(self) -> str:
        return self._abridged("html")


def _shortened(cell: Any) -> str:
    text = plain(cell)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + " ..."
