"""The options and the output that the subcommands share."""

import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import fields
from functools import wraps
from typing import Any

import click
import sympy

from exactzonal.core.export import EXTENSIONS, FORMATS
from exactzonal.core.files import write_whole
from exactzonal.core.limits import Limits, limits

Function = Callable[..., Any]

format_option = click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The form of the output. [default: text, or by the extension of --out]",
)
out_option = click.option("--out", metavar="FILE", help="Write to this file, whole or not at all.")
jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 1024), default=1, metavar="N", help="Use N processes."
)


def digits_option(default: int = 15) -> Callable[[Function], Function]:
    return click.option(
        "--digits", default=str(default), metavar="N", show_default=True, help="Significant digits."
    )


def limited(function: Function) -> Function:
    """Give a subcommand a flag for each limit, and run it under them."""

    @wraps(function)
    def wrapper(**options: Any) -> Any:
        with limits(**{field.name: options.pop(f"max_{field.name}") for field in fields(Limits)}):
            return function(**options)

    result: Function = wrapper
    for field in reversed(fields(Limits)):
        flag, text = "--max-" + field.name.replace("_", "-"), f"A limit. [default: {field.default}]"
        result = click.option(flag, type=float, metavar="X", help=text)(result)
    return result


def listed(values: str | Iterable[str]) -> list[str]:
    """Return the items of one or several options that hold lists with commas."""
    texts = [values] if isinstance(values, str) else values
    stripped = (re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip()) for text in texts)
    return [item.strip() for text in stripped if text for item in text.split(",")]


def jack_parameter(text: str) -> Any:
    """Return a number's text as it is, and a name as a symbol."""
    is_name = text.isascii() and text.isalpha() and text.lower() not in ("nan", "inf", "infinity")
    return sympy.Symbol(text) if is_name else text


def chosen_format(format: str | None, out: str | None) -> str:
    by_extension = {f".{extension}": name for name, extension in EXTENSIONS.items()}
    return format or by_extension.get(os.path.splitext(out or "")[1].lower(), "text")


def emit(pieces: Iterable[str], out: str | None = None) -> None:
    if out is None or out == "-":
        sys.stdout.writelines(pieces)
    else:
        write_whole(out, pieces)


def note(message: str) -> None:
    click.echo(f"exactzonal: {message}", err=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115 - one progress bar, the parent's, is enough

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def pool(jobs: int) -> Iterator[Executor | None]:
    """Yield a pool of processes, or None for one job."""
    if jobs == 1:
        yield None
        return
    # Forking is unsafe beside the thread of a progress bar.
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker) as executor:
        yield executor


def reading_options(function: Function) -> Function:
    """Add the options that settle what a data file leaves open."""
    function = click.option(
        "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where it is in doubt."
    )(function)
    return click.option("--encoding", help="The file's encoding, such as cp1251.")(function)
