from pathlib import Path

import nbclient
import nbformat
import pytest

FOLDER = Path(__file__).parents[1] / "notebooks"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ipynb")))
def test_a_notebook_runs_and_was_saved_with_its_output(name):
    def outputs(book):
        cells = (cell for cell in book.cells if cell.cell_type == "code")
        return [[x.output_type for x in c.outputs if x.get("name") != "stderr"] for c in cells]

    book = nbformat.read(FOLDER / name, as_version=4)
    saved = outputs(book)
    nbclient.execute(book, cwd=FOLDER, coalesce_streams=True)
    assert outputs(book) == saved
