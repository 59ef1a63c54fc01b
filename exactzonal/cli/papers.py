"""The subcommands that regenerate the published tables and verify the identities."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

import exactzonal as ez
from exactzonal.cli import options
from exactzonal.core.export import EXTENSIONS, Sheet
from exactzonal.core.files import write_whole
from exactzonal.core.numbers import read_choice, read_digits
from exactzonal.core.parallel import ordered_map
from exactzonal.core.progress import progress


def _selected(wanted: Sequence[str], known: list[str], kind: str) -> list[str]:
    """A source's name alone, such as "sugiyama", stands for all that begin with it."""
    found = []
    for name in wanted:
        family = [x for x in known if x.lower().startswith(f"{name.lower()}-")]
        found += family if family and name not in known else [read_choice(name, kind, known)]
    return list(dict.fromkeys(found)) or known


def _files(found: list[Any], formats: Sequence[str], is_whole: bool) -> Iterator[tuple[str, str]]:
    from exactzonal.tables import report  # late, like all that the quick subcommands do not need

    for format in formats:
        yield from ((f"{t.name}.{EXTENSIONS[format]}", t.export(format)) for t in found)
        yield from report.supplements(format) if is_whole else ()
    if is_whole:
        yield "errata.md", report.errata(found)


def _printed(found: list[Any], format: str, is_whole: bool) -> str:
    from exactzonal.tables import report

    if is_whole and format in ("text", "markdown"):
        flagged = [report.flagged_cells(table, format) for table in found if table.flagged]
        return "\n".join(
            [report.summary(found, format), "These cells differ from our copy.\n", *flagged]
        )
    if format == "json" and len(found) > 1:
        return json.dumps({t.name: json.loads(t.to_json()) for t in found}, indent=1) + "\n"
    if format == "csv" and len(found) > 1:
        raise click.UsageError("one CSV holds one table: name one, or give --out DIR")
    return "\n".join(table.export(format) for table in found)


@click.command()
@click.argument("names", nargs=-1)
@click.option("--out", metavar="DIR", help="Write the tables here; by default as CSV and Markdown.")
@options.format_option
@options.digits_option()
@click.option("--check", is_flag=True, help="Compare the folder of --out, or ./tables, with now.")
@click.option("--list", "only_list", is_flag=True, help="List the names, and compute nothing.")
@options.jobs_option
@options.limited
def tables(
    names: tuple[str, ...],
    out: Any,
    format: Any,
    digits: Any,
    check: bool,
    only_list: bool,
    jobs: int,
) -> int:
    """Recompute published tables beside their printed values.

    With no name: a line for each table, then the cells that differ. A source's name, such as
    sugiyama, gives all its tables in full.
    """
    chosen, digits = _selected(names, ez.tables.names(), "the table"), read_digits(digits)
    if only_list:
        listing = Sheet(format or "text", "Tables", ("table",)).render([name] for name in chosen)
        click.echo(listing.rstrip() if format else "\n".join(chosen))
        return 0
    folder = Path(out or "tables")
    if check and not folder.is_dir():
        raise FileNotFoundError(f"there is no folder {folder} to check")
    if out and not check:
        folder.mkdir(parents=True, exist_ok=True)
    with options.pool(jobs) as executor:
        computed = ordered_map(partial(ez.tables.regenerate, digits=digits), chosen, executor)
        found = list(progress(computed, "tables", len(chosen)))
    if not out and not check:
        options.emit([_printed(found, format or "text", not names)])
        return 0
    files = dict(_files(found, [format] if format else ["csv", "markdown"], not names))
    if not check:
        for name, text in files.items():
            write_whole(folder / name, [text])
        click.echo(f"Wrote {len(files)} files to {folder}")
        return 0
    stale = [name for name, text in files.items() if not _holds(folder / name, text)]
    for name in stale:
        click.echo(f"{folder / name} is {'out of date' if (folder / name).exists() else 'missing'}")
    click.echo(f"{len(files) - len(stale)} of {len(files)} files in {folder} are current")
    return int(bool(stale))


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_text(encoding="utf-8", errors="replace") == text


@click.command()
@click.argument("names", nargs=-1)
@click.option("--degree", default="6", metavar="K", show_default=True, help="The highest degree.")
@click.option("--list", "only_list", is_flag=True, help="List the statements, and check nothing.")
@options.format_option
@options.limited
def verify(names: tuple[str, ...], degree: Any, only_list: bool, format: Any) -> int:
    """Verify identities symbolically; the exit status is 1 if one fails."""
    chosen, format = _selected(names, ez.identities.names(), "the identity"), format or "text"
    if only_list:
        rows = [(x.name, x.source, x.statement) for x in map(ez.identities.get, chosen)]
        options.emit(
            [Sheet(format, "Identities", ("identity", "source", "statement")).render(rows)]
        )
        return 0
    results = [ez.identities.verify(x, degree) for x in progress(chosen, "identities", len(chosen))]
    lines = (row for result in results for row in result._rows(format))
    options.emit([results[0]._sheet(format).render(lines)])
    return int(not all(results))
