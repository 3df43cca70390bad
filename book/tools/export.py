"""Copies of a chapter that stand alone. As a script, write the handouts into a folder."""

import ast
import copy
import re
import sys
from pathlib import Path

import contents
import nbformat
from nbformat import NotebookNode, v4

_INSTALL = """To run it, install the library with `pip install ".[notebooks]"` in a copy of the
book's repository."""
_BLANK = r"\_\_\_\_"
_INNER_LINK = re.compile(r"\[([^\[\]]+)\]\((?!https?:|#)([^)\s]+\.(?:ipynb|md))(#[^)\s]*)?\)")


def download(chapter: NotebookNode) -> NotebookNode:
    """The whole chapter, with its outputs and its folded solutions."""
    cells = copy.deepcopy(chapter.cells)
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = _INNER_LINK.sub(_unlinked, cell.source)
    return _notebook(f"*From the cellsize book. {_INSTALL}*", cells, chapter)


def handout(chapter: NotebookNode) -> NotebookNode:
    """A student's copy: no solution, output or computed number, and no link that leads to one."""
    parameters = re.findall(
        r"^(\w+) =",
        "\n".join(cell.source for cell in chapter.cells if "parameters" in contents.tags(cell)),
        re.MULTILINE,
    )

    def blank(number: re.Match[str]) -> str:
        return f"`{number[1]}`" if number[1] in parameters else _BLANK

    cells = []
    for cell in copy.deepcopy(chapter.cells):
        tags = contents.tags(cell)
        if {"solution", "remove-cell"} & set(tags):
            continue
        if cell.cell_type == "code":
            cell.source, cell.outputs, cell.execution_count = _without_glue(cell.source), [], None
        else:
            cell.source = re.sub(r'<span data-value="(\w+)">.*?</span>', blank, cell.source)
            cell.source = re.sub(r"</?span[^>]*>", "", _INNER_LINK.sub(_unlinked, cell.source))
        cells += [cell] if cell.source else []
        if "exercise" in tags:
            in_code = cell.source.startswith("### In code")
            cells.append(v4.new_code_cell() if in_code else v4.new_markdown_cell("*Your answer:*"))
    header = f"*A student's copy. {_INSTALL} A blank stands for a result: look for it in your run.*"
    return _notebook(header, cells, chapter)


def _unlinked(link: re.Match[str]) -> str:
    text, page, anchor = link.groups()
    if anchor and anchor.startswith("#equation-"):
        return f"{text} in “{contents.title(contents.NOTEBOOKS / page)}”"
    return text


def _without_glue(code: str) -> str:
    lines = code.splitlines()
    for statement in reversed(ast.parse(code).body):
        if ast.unparse(statement).startswith("course.glue("):
            del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines).strip()


def _notebook(header: str, cells: list[NotebookNode], chapter: NotebookNode) -> NotebookNode:
    cells = [v4.new_markdown_cell(header), *cells]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return v4.new_notebook(cells=cells, metadata=chapter.metadata)


def write_handouts(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path in contents.chapters():
        nbformat.write(handout(contents.read(path)), folder / path.name)
    print(f"Wrote {len(contents.chapters())} handouts to {folder}.")


if __name__ == "__main__":
    write_handouts(Path(sys.argv[1]))
