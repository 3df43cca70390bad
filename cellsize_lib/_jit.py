"""Compile kernels with numba, and cache them where that is possible and safe."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_PACKAGE = Path(__file__).parent


class _OptionalCache(FunctionCache):
    """A cache that is full, locked or damaged costs only the time to compile."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            self._forget()  # the index is written first, and must not name a file that was not

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that allocates nothing, and so needs no reference counts or lock."""
    options: dict[str, Any] = dict(nogil=True, error_model="numpy", forceinline=True, _nrt=False)
    compiled = numba.njit(**options)(function)
    if folder := _cache_folder():
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, folder
        with suppress(OSError, RuntimeError):
            compiled._cache = _OptionalCache(function)  # numba has no public way to choose one
        config.CACHE_DIR = previous
    return compiled


@cache
def _cache_folder() -> str | None:
    """The first private, writable place, in a folder named for the source of all kernels.

    numba watches only the file that defines a function, not those of the functions it calls.
    """
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(code for code in sources if b"@kernel" in code)).hexdigest()
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ["NUMBA_CACHE_DIR"]),
        lambda: _PACKAGE / "__pycache__",
        lambda: Path.home() / ".cache",
        lambda: Path(tempfile.gettempdir()),
    ]
    for place in places:
        with suppress(KeyError, OSError, RuntimeError):
            user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
            folder = place() / f"cellsize-{user}-{digest[:16]}"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache holds machine code, so never load one that somebody else put there.
            if os.name == "nt" or folder.lstat().st_uid == user:
                return str(folder)
    return None
