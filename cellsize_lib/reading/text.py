"""A file's bytes, and the text in them."""

import codecs
import os
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ..errors import InputError

File = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a"))
_LOOKALIKES = _INVISIBLE | dict.fromkeys(map(ord, "−–—‐‑"), "-")


def read_bytes(path: File, most: int) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the name of a file, not {type(path).__name__}.")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            content = b"" if too_large else file.read(most + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    if too_large or len(content) > most:
        raise InputError(f"{path} is larger than the limit of {most / 1e6:g} MB. Split it.")
    return content


def decode(content: bytes, expected: Iterable[str] = ()) -> tuple[str, str]:
    """The text and its encoding. An old code page is chosen so as to show `expected` words."""
    marked = [name for mark, name in _MARKS.items() if content.startswith(mark)]
    for encoding in marked[:1] or ([] if b"\0" in content.rstrip(b"\0") else ["utf-8"]):
        with suppress(UnicodeError):
            return _tidy(content.decode(encoding)), encoding

    from charset_normalizer import from_bytes

    if b"\0" in content:
        likely = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    else:
        # Tables hold too few letters for a safe guess, so the commonest code page goes first.
        likely = ["cp1252", *(match.encoding for match in from_bytes(content[:100_000])), "latin-1"]
    readings = []
    for encoding in likely:
        with suppress(UnicodeError):
            readings.append((_tidy(content.decode(encoding)), encoding))
    readings = [r for r in readings if not any(c < "\t" for c in r[0][:2000])]
    if not readings:
        raise InputError("This file is neither text nor a workbook. Export it as CSV or xlsx.")
    return max(readings, key=lambda reading: sum(word in reading[0] for word in expected))


def _tidy(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0")
    return text.replace("\x1a", "") if text.isascii() else plain(text)


def plain(text: str) -> str:
    """Without the invisible and look-alike characters that word processors add."""
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def as_text(cell: Any) -> str:
    """A cell as a spreadsheet shows it: 7, and not 7.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def simplified(cell: Any) -> str:
    """Text to compare, whatever its case and spacing."""
    return " ".join(plain(as_text(cell)).replace("_", " ").casefold().split()).strip("'\"")


def quoted(cell: Any) -> str:
    """A user's text for a message: short, and with no control characters."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(cells: Iterable[Any]) -> str:
    names = [quoted(cell) for cell in dict.fromkeys(cells)]
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
