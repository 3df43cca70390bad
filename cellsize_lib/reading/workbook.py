"""A workbook's sheets. calamine gives the values; size and what is hidden are found here."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from ..errors import InputError
from .text import plain, quoted

MOST_CELLS = 20_000_000
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_XML = 500_000_000
_FILLED = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*>\s*<(?!/)')  # a coloured cell holds no element
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_DAMAGED = "This workbook is damaged, locked with a password, or a plain zip. Save it anew as xlsx."


def sheets(content: bytes) -> Iterator[tuple[Any, ...]]:
    """For each visible sheet: its rows, then the fields of a `Grid` from `source` on."""
    import python_calamine as calamine

    try:
        hidden, shows_percent = _surveyed(content) if content.startswith(b"PK") else ({}, False)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        if not hidden and len(in_xls := _hidden_in_xls(content)) == len(book.sheet_names):
            hidden = dict(zip(book.sheet_names, in_xls, strict=True))
        for about in book.sheets_metadata:
            is_table = about.typ == calamine.SheetTypeEnum.WorkSheet
            if is_table and about.visible == calamine.SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                if sheet.total_height * sheet.total_width > MOST_CELLS:
                    raise too_many()
                rows = sheet.to_python(skip_empty_area=False)
                rows = [[plain(c) if c and type(c) is str else c for c in row] for row in rows]
                source = f"sheet {quoted(about.name)}"
                source += "" if hidden else ", with any hidden rows, which were not looked for"
                yield rows, source, about.name, shows_percent, hidden.get(about.name, ())
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        SyntaxError,
        KeyError,
    ):
        raise InputError(_DAMAGED) from None


def _surveyed(content: bytes) -> tuple[dict[str, set[int | str]], bool]:
    """What each sheet hides, and whether any cell shows a percentage. Refuses what is too large."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > _MOST_XML:
        raise too_many()
    if "xl/workbook.xml" not in archive.namelist():
        return {}, False
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"].split("xl/")[-1] for link in links}
    parts = {
        sheet.attrib["name"]: "xl/" + targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and sheet.get("state", "visible") == "visible"
    }
    for glance in (20_000, None):  # the start of each chunk shows a dense sheet's size, and fast
        hidden, room = {}, MOST_CELLS
        for name, part in parts.items():
            hidden[name], cells = _scanned(archive.open(part), glance, room)
            room -= cells
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    percents = {b"9", b"10", *re.findall(rb'numFmtId="(\d+)" formatCode="[0#.,]+ ?%"', styles)}
    formats = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    return hidden, bool(percents & set(re.findall(rb'numFmtId="(\d+)"', formats)))


def _scanned(xml: Any, glance: int | None, room: int) -> tuple[set[int | str], int]:
    """A sheet's hidden rows and columns, and the cells that its values span."""
    hidden: set[int | str] = set()
    chunk, rows, columns, filled = b"", 0, 0, 0
    while more := xml.read(1 << 21):
        chunk = chunk[-300:] + more  # so that no tag is cut in two
        if cells := _FILLED.findall(chunk[:glance]) + _FILLED.findall(chunk[-20_000:]):
            last = max({column for column, _ in cells}, key=lambda name: (len(name), name))
            columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(last[::-1])))
            rows = max(rows, int(cells[-1][1]))
        else:  # a cell need not state its place
            filled += more.count(b"</c>")
        if max(rows * columns, filled) > room:
            raise too_many(
                f" It reaches row {rows} and column {letters(columns - 1)}." * bool(rows)
            )
        for mark in _HIDDEN.finditer(chunk[:glance]):
            tag = chunk[chunk.rfind(b"<", 0, mark.end()) : chunk.find(b">", mark.end())]
            at = {key: int(n) for key, n in re.findall(rb' (r|min|max)="(\d{1,7})"', tag)}
            hidden |= {at[b"r"]} if b"r" in at else set()
            hidden |= set(map(letters, range(at.get(b"min", 1) - 1, min(at.get(b"max", 0), 2**14))))
    return hidden, max(rows * columns, filled)


def _hidden_in_xls(content: bytes) -> list[set[int | str]]:
    """What each sheet hides, from the records for rows and columns, as far as they are in order."""
    sheets, own = list[set[int | str]](), set[int | str]()
    at = content.find(b"\x09\x08\x10\x00\x00\x06\x10\x00")  # the first record of a sheet
    while 0 <= at < len(content):
        record = content[at : at + 18].ljust(18, b"\0")
        kind, size, first, last, _, _, of_column, _, of_row = struct.unpack("<9H", record)
        if kind == 0x208 and of_row & 0x20:
            own.add(first + 1)
        elif kind == 0x7D and of_column & 1:
            own |= set(map(letters, range(first, last + 1)))
        elif kind == 0x0A:
            sheets, own = [*sheets, own], set()
        at += 4 + size
    return sheets


def too_many(extent: str = "") -> InputError:
    limit = f"This table spans more than the limit of {MOST_CELLS:,} cells."
    return InputError(f"{limit}{extent} Split it, or delete stray cells far from it.")


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
