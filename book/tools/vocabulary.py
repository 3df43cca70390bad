"""Which of the library's words a chapter shows, and which its exercises need.

A word is a name that the library defines, one of its functions' keywords, or one of two idioms.
Ideas are beyond this check, and so is a word that NumPy, pandas or Matplotlib also have.
"""

import ast
import re
from collections.abc import Iterator
from functools import cache

import contents
import markup
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from nbformat import NotebookNode

_IDIOMS = {'"A ->"': r"\w *-> *[\"'`]", ".events |": r"\.events \|"}
_HIDDEN = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
_WORK = {"exercise", "solution"}


def shown(chapter: NotebookNode) -> set[str]:
    """In code that the page shows, or set as code in the prose, outside the exercises."""
    cells = [cell for cell in chapter.cells if not (_HIDDEN | _WORK) & set(contents.tags(cell))]
    text = "\n".join(piece for cell in cells for piece in _code_in(cell))
    return set(re.findall(r"\w+", text)) | _idioms(text)


def needed(chapter: NotebookNode) -> set[str]:
    """By the exercises' own wording, and by the code of their solutions."""
    words: set[str] = set()
    for cell in chapter.cells:
        tags = set(contents.tags(cell))
        if "exercise" in tags or ("solution" in tags and cell.cell_type == "code"):
            for piece in [] if tags & _HIDDEN else _code_in(cell):
                words |= _idioms(piece) | set(_used(piece))
    return words


def _code_in(cell: NotebookNode) -> list[str]:
    text = markup.short(cell)
    if cell.cell_type == "code":
        return [text]
    pieces = re.findall(r"```\w*\n(.*?)```|(\})?`([^`]+)`", text, re.DOTALL)
    return [block or f"{inline} `" for block, role, inline in pieces if not role]


def _idioms(text: str) -> set[str]:
    return {idiom for idiom, pattern in _IDIOMS.items() if re.search(pattern, text)}


def _used(code: str) -> Iterator[str]:
    names, keywords = _library()
    try:
        tree = ast.parse(code.removesuffix(" `"))
    except SyntaxError:  # a fragment in the prose
        yield from set(re.findall(r"\.(\w+)", code)) & names
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr in names:
            yield node.attr
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("cellsize_lib"):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in names:
            yield from (keyword.arg for keyword in node.keywords if keyword.arg in keywords)


@cache
def _library() -> tuple[set[str], set[str]]:
    """Every name that the library defines, and every argument's name."""
    names, keywords = set(), set()
    for file in contents.LIBRARY.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names.add(node.name)
            elif isinstance(node, ast.arg):
                keywords.add(node.arg)
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                names.add(node.attr)
            elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                names.add(node.target.id)
    others = np, np.ndarray, np.random, np.random.Generator, pd.DataFrame, Axes, dict, list, str
    return names.difference(*map(dir, others)), keywords
