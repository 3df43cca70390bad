"""A text file or a workbook, as rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

from ..errors import InputError
from .numbers import is_number
from .text import File, decode, plain, quoted, read_bytes

MOST_BYTES = 100_000_000
MOST_VALUES = 20_000_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, and where they stand in the file."""

    rows: list[list[Any]]
    numbers: list[int]
    source: str  # how it was stored, in words
    sheet: str = ""
    shows_percent: bool = False  # some cell of the workbook shows 0.48 as 48%
    turned: bool = False

    def place(self, row: int, column: int) -> str:
        if self.turned:
            row, column = column, row
        return f"row {self.numbers[row]}, column {_letters(column)}"

    def line(self, row: int) -> str:
        return f"column {_letters(row)}" if self.turned else f"row {self.numbers[row]}"

    def transposed(self, first_row: int) -> "Grid":
        rows = self.rows[first_row:]
        if len(rows) * max(map(len, rows)) > MOST_VALUES:
            raise _too_many()
        columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
        return replace(self, rows=columns, numbers=self.numbers[first_row:], turned=True)


def read_grids(path: File, expected: Iterable[str] = ()) -> list[Grid]:
    """One grid for a text file, and one for each visible sheet of a workbook."""
    content = read_bytes(path, MOST_BYTES)
    if content.startswith(_WORKBOOKS):
        return _sheets(content)
    text, encoding = decode(content, expected)
    if max(text.count(separator) for separator in "\t;,\n") > MOST_VALUES:
        raise _too_many()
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
        raise InputError(
            f"Line {reader.line_num} is too long for a table. Is a quote open?"
        ) from None
    source = f"{encoding} text with {_SEPARATORS.get(separator, quoted(separator))}"
    grid = _grid(rows, source)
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


def _grid(rows: list[list[Any]], source: str, sheet: str = "") -> Grid:
    numbers = [n for n, row in enumerate(rows, 1) if _has_content(row)]
    return Grid([rows[n - 1] for n in numbers], numbers, source, sheet)


def _has_content(row: list[Any]) -> bool:
    for cell in row:
        if not isinstance(cell, str):
            return True
        if text := cell.strip(" \t-=_:+"):  # ruled lines count as empty, and so do comments
            return not text.startswith("# ") or any(map(is_number, row)) or len(row) > 1
    return False


def _sheets(content: bytes) -> list[Grid]:
    import python_calamine as calamine

    try:
        shows_percent = False
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _refuse_huge_workbook(archive)
                shows_percent = _has_percent_format(archive)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = []
        for sheet in book.sheets_metadata:
            is_table = sheet.typ == calamine.SheetTypeEnum.WorkSheet
            if is_table and sheet.visible == calamine.SheetVisibleEnum.Visible:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = [[plain(c) if isinstance(c, str) else c for c in row] for row in rows]
                grids.append(_grid(rows, f"sheet {quoted(sheet.name)}", sheet.name))
    except (calamine.CalamineError, zipfile.BadZipFile, zipfile.zlib.error, EOFError):  # type: ignore[attr-defined]
        raise InputError(
            "This workbook is damaged, locked with a password, or a plain zip. "
            "Open it and save it again as xlsx or CSV."
        ) from None
    return [replace(grid, shows_percent=shows_percent) for grid in grids]


def _refuse_huge_workbook(archive: zipfile.ZipFile) -> None:
    """Before unpacking: one stray cell in a far corner would fill the memory."""
    if sum(part.file_size for part in archive.infolist()) > 5 * MOST_BYTES:
        raise _too_many()
    for name in archive.namelist():
        with archive.open(name) as part:
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4000))
        if corner:
            columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
            if columns * int(corner[2]) > 2 * MOST_VALUES:
                raise _too_many()


def _has_percent_format(archive: zipfile.ZipFile) -> bool:
    """calamine gives values without their formats. Numbers 9 and 10 are the built-in percents."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    percents = [b"9", b"10", *re.findall(rb'numFmtId="(\d+)" formatCode="[0#.,]+ ?%"', styles)]
    in_use = re.findall(
        rb'numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    )
    return bool(set(percents) & set(in_use))


def _too_many() -> InputError:
    return InputError(
        f"This table spans more than the limit of {MOST_VALUES:,} cells. "
        "Split it, or delete stray cells far from it."
    )


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
