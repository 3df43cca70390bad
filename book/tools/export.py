"""Turn a chapter into a plain notebook. As a script, write the handouts into a folder."""

import copy
import re
import sys
from pathlib import Path

import contents
import nbformat
from contents import ROOT
from nbformat import NotebookNode, v4

_HEADER = """\
*From the cellsize book. To run it, install the library with `pip install ".[notebooks]"` in a copy
of the book's repository.*"""


def standalone(chapter: NotebookNode, *, solutions: bool) -> NotebookNode:
    """Without links to the book's other pages. A student's copy loses solutions and outputs."""
    cells = [v4.new_markdown_cell(_HEADER)]
    for cell in copy.deepcopy(chapter.cells):
        if "solution" in contents.tags(cell) and not solutions:
            continue
        if cell.cell_type == "markdown":
            cell.source = re.sub(
                r"\[([^\]]+)\]\(\.\./book/[^)]+\)", r"\1 (in the book)", cell.source
            )
        elif not solutions:
            cell.outputs, cell.execution_count = [], None
        cells.append(cell)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return v4.new_notebook(cells=cells, metadata=chapter.metadata)


def write_handouts(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chapters = sorted((ROOT / "notebooks").glob("*.ipynb"))
    for path in chapters:
        nbformat.write(standalone(nbformat.read(path, 4), solutions=False), folder / path.name)
    print(f"Wrote {len(chapters)} handouts to {folder}.")


if __name__ == "__main__":
    write_handouts(Path(sys.argv[1]))
