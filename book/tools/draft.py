"""A chapter as one text file, for writing it in an editor. Lines that start with %% part it."""

import re

import contents
import markup
from nbformat import NotebookNode, v4

_SETTINGS = ("needs", "after")
_KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"},
}


def to_text(chapter: NotebookNode) -> str:
    blocks = [f"%% {key} {chapter.metadata[key]}" for key in _SETTINGS if key in chapter.metadata]
    for cell in chapter.cells:
        kind = ["code" if cell.cell_type == "code" else "md", *contents.tags(cell)]
        blocks.append(f"%% {' '.join(kind)}\n{markup.short(cell)}")
        blocks += [f"%% alt\n{cell.metadata.alt}"] if "alt" in cell.metadata else []
    return "\n\n".join(blocks) + "\n"


def from_text(text: str) -> NotebookNode:
    """The chapter in the short form, without outputs."""
    chapter = v4.new_notebook(metadata=_KERNEL)
    before, *pieces = re.split(r"^%% (.+)$", text, flags=re.MULTILINE)
    if before.strip():
        raise markup.ChapterError("The text must start with a line such as `%% md`.")
    for header, body in zip(pieces[::2], pieces[1::2], strict=True):
        kind, *words = header.split()
        if kind in _SETTINGS:
            chapter.metadata[kind] = " ".join(words)
        elif kind == "alt" and chapter.cells:
            chapter.cells[-1].metadata.alt = " ".join([*words, *body.split()])
        elif kind in ("md", "code"):
            new = v4.new_code_cell if kind == "code" else v4.new_markdown_cell
            chapter.cells.append(new(body.strip(), metadata={"tags": words} if words else {}))
        else:
            raise markup.ChapterError(f"`%% {header}` is none of md, code, alt, needs and after.")
    return chapter
