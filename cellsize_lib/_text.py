"""Read the small text files of sweeps and assignments."""

import codecs
import unicodedata
from contextlib import suppress
from pathlib import Path

from .errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a"))
_LOOKALIKES = _INVISIBLE | dict.fromkeys(map(ord, "−–—‐‑"), "-")


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    if len(content) > most:
        raise InputError(f"{path} is larger than the limit of {most / 1e6:g} MB. Split it.")
    return content


def unicode_text(content: bytes) -> str | None:
    """The text, unless it is in an old code page."""
    encodings = [name for mark, name in _MARKS.items() if content.startswith(mark)]
    if b"\0" in content.rstrip(b"\0"):
        big_end_first = content[::2].count(0) > content[1::2].count(0)
        encodings.append("utf-16-be" if big_end_first else "utf-16-le")
    with suppress(UnicodeError):
        text = content.decode(encodings[0] if encodings else "utf-8-sig")
        return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0")
    return None


def plain(text: str) -> str:
    """Without the invisible and look-alike characters that word processors add.

    Stored sweep points and assignment keys are looked up through this, so it must not change.
    """
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
