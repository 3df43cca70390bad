"""A text file or a workbook, as rows of cells."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..errors import InputError
from . import workbook
from .numbers import is_number
from .text import File, decode, quoted, read_bytes

MOST_BYTES = 100_000_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, and where they stand in the file."""

    rows: list[list[Any]]
    numbers: list[int]
    file: str
    source: str  # how it was stored, in words
    sheet: str = ""
    shows_percent: bool = False  # some cell of the workbook shows 0.48 as 48%
    hidden: Collection[int | str] = ()  # the numbers of rows and the letters of columns

    def place(self, row: int, column: int) -> str:
        return f"row {self.numbers[row]}, column {workbook.letters(column)}"


def read_grids(path: File, expected: Iterable[str] = ()) -> list[Grid]:
    """One grid for a text file, and one for each visible sheet of a workbook."""
    content = read_bytes(path, MOST_BYTES)
    if content.startswith(workbook.SIGNATURES):
        return [_grid(rows, str(path), *rest) for rows, *rest in workbook.sheets(content)]
    if max(map(content.count, b"\t;,|")) + max(map(content.count, b"\r\n")) > workbook.MOST_CELLS:
        raise workbook.too_many()
    text, encoding = decode(content, expected)
    if stated := re.match(r'"?sep=(.)"?[,;]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text[:200_000])
    if separator == " " and "  " in text:  # aligned columns, whose headers may hold single spaces
        aligned = re.sub(r"(?m)(?<=\S)[ \t]{2,}", "\t", text)
        if _numbers_found(aligned[:200_000], "\t") >= _numbers_found(text[:200_000], " "):
            separator, text = "\t", aligned
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error:
        raise InputError(f"Line {reader.line_num} is too long. Is a quote open?") from None
    source = f"{encoding} text with {_SEPARATORS.get(separator, quoted(separator))}"
    grid = _grid(rows, str(path), source)
    if grid.rows and str(grid.rows[-1][-1]).count("\n") > 1:
        raise InputError(f"A quote opens in row {grid.numbers[-1]} and never closes. Remove it.")
    return [grid]


def _separator(sample: str) -> str:
    """The one that sets the most numbers free. Spaces come last, as labels hold them too."""
    found = {separator: _numbers_found(sample, separator) for separator in _SEPARATORS}
    if found["\t"] or found[";"] or (found[","] and re.search(r"[^\d\s],\S", sample)):
        del found[" "]
    if not any(found.values()):  # only words, as in a class list
        found = {separator: sample.count(separator) for separator in "\t;,"}
    return max(found, key=lambda separator: found[separator])


def _numbers_found(sample: str, separator: str) -> int:
    lines = sample.split("\n")[:300]
    rows = (next(csv.reader([line[:5000]], delimiter=separator), []) for line in lines)
    return sum(is_number(cell) for row in rows if len(row) > 1 for cell in islice(row, 50))


def _grid(rows: list[list[Any]], *about: Any) -> Grid:
    numbers = [n for n, row in enumerate(rows, 1) if _has_content(row)]
    return Grid([rows[n - 1] for n in numbers], numbers, *about)


def _has_content(row: list[Any]) -> bool:
    for cell in row:
        if not isinstance(cell, str):
            return True
        if text := cell.strip(" \t-=_:+"):  # ruled lines count as empty, and so do comments
            return not text.startswith("# ") or any(map(is_number, row)) or len(row) > 1
    return False
