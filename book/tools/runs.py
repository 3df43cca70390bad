"""Run each chapter once. The site, nbval and the handouts all use that run.

A run is kept with a fingerprint of everything that it could depend on, and is used only as long as
that fingerprint holds.
"""

import copy
import hashlib
import os
import sys
import sysconfig
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import contents
import markup
import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from cellsize_lib.course import data

KEPT = contents.BUILD / "runs"


def stand_in(chapter: NotebookNode) -> str | None:
    """Why this chapter would run on simulated data instead of its own, if it would."""
    return data.skipped(chapter.metadata.get("needs"))


def executed(path: Path) -> NotebookNode:
    """The chapter with the outputs that its code gives now."""
    chapter, kept = contents.read(path), KEPT / path.name
    fingerprint = _fingerprint(chapter)
    run = contents.read(kept) if kept.exists() else None
    if run is None or run.metadata.get("fingerprint") != fingerprint:
        run = _execute(chapter, path.stem)
        run.metadata.fingerprint = fingerprint
        KEPT.mkdir(parents=True, exist_ok=True)
        unfinished = kept.with_suffix(f".{os.getpid()}")
        nbformat.write(run, unfinished)
        unfinished.replace(kept)
    for cell, ran in zip(_code(chapter), _code(run), strict=True):
        cell.outputs, cell.execution_count = ran.outputs, ran.execution_count
    return chapter


def published(path: Path) -> NotebookNode:
    """What readers are shown: the fresh run, but never a stand-in in place of real data."""
    stored = contents.read(path)
    chapter = (
        stored if stand_in(stored) or os.environ.get("CELLSIZE_STORED_OUTPUTS") else executed(path)
    )
    markup.rewrite(chapter, path.stem)
    return chapter


def execute_all(paths: list[Path]) -> None:
    """Side by side, one to a core."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(executed, paths))


def _execute(chapter: NotebookNode, name: str) -> NotebookNode:
    run, start = copy.deepcopy(chapter), time.perf_counter()
    # The folder is empty, as for a reader who downloads one chapter.
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as private:
        client = NotebookClient(
            run,
            km=AsyncKernelManager(**_sockets(private)),
            timeout=900,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": empty}},
        )
        try:
            client.execute(cleanup_kc=True)
        except CellExecutionError as error:
            raise markup.ChapterError(f"{name}: {error}") from None
    print(f"Ran {name} in {time.perf_counter() - start:.1f} s.", flush=True)
    return run


def _sockets(folder: str) -> dict[str, str]:
    """Files where the system allows them: kernels that start together can pick the same port."""
    return {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}


def _code(chapter: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in chapter.cells if cell.cell_type == "code"]


def _fingerprint(chapter: NotebookNode) -> str:
    code = [markup.short(cell) for cell in _code(chapter)]
    files = data.folder().rglob("*") if "needs" in chapter.metadata else []
    copies = sorted((str(f), f.stat().st_size, f.stat().st_mtime) for f in files if f.is_file())
    return hashlib.sha256(repr([code, copies, _sources(), _packages()]).encode()).hexdigest()


def _sources() -> list[tuple[str, str]]:
    """The library, and the files beside the chapters."""
    files = [*(contents.ROOT / "cellsize_lib").rglob("*"), *contents.NOTEBOOKS.rglob("*")]
    return [
        (file.name, hashlib.sha256(file.read_bytes()).hexdigest())
        for file in [Path(__file__), *sorted(files)]
        if file.is_file()
        and not {"__pycache__", ".ipynb_checkpoints"} & set(file.parts)
        and (file.parent, file.suffix) != (contents.NOTEBOOKS, ".ipynb")
    ]


@cache
def _packages() -> list[str]:
    """The folders that pip leaves are named for each package and its version."""
    folders = Path(sysconfig.get_path("purelib")).glob("*.dist-info")
    return [sys.version, *sorted(folder.name for folder in folders)]
