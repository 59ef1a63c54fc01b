from typing import NamedTuple

import pytest

from exactzonal.cli import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    def call(line, *more):
        return Outcome(run([*line.split(), *map(str, more)]), *capsys.readouterr())

    return call
