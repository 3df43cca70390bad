"""Run each chapter once, side by side. The site, nbval and the tests all use that run."""

import copy
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import contents
import kept
import markup
import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from cellsize_lib.course import data


def stand_in(chapter: NotebookNode) -> str | None:
    """Why this chapter would run on simulated data instead of its own, if it would."""
    return data.skipped(chapter.metadata.get("needs"))


def executed(path: Path, folder: str | None = None) -> NotebookNode:
    """The chapter with the outputs that its code gives now, run in `folder` or an empty one."""
    chapter = contents.read(path)
    files = list(data.folder().rglob("*")) if "needs" in chapter.metadata else []
    inputs = [markup.short(cell) for cell in _code(chapter)], kept.digests([Path(__file__), *files])
    run = kept.result(
        path.stem + "-stand-in" * bool(stand_in(chapter)),
        inputs,
        lambda: nbformat.writes(_execute(chapter, path.stem, folder)),
    )
    for cell, ran in zip(_code(chapter), _code(nbformat.reads(run, 4)), strict=True):
        cell.outputs, cell.execution_count = ran.outputs, ran.execution_count
    return chapter


def published(path: Path) -> NotebookNode:
    """What readers are shown: the fresh run, but never a stand-in in place of real data."""
    chapter = contents.read(path)
    if not (stand_in(chapter) or os.environ.get("CELLSIZE_STORED_OUTPUTS")):
        chapter = executed(path)
    markup.rewrite(chapter, path.stem)
    return chapter


@contextmanager
def side_by_side() -> Iterator[tuple[ThreadPoolExecutor, str]]:
    """A worker for each core, and a folder that starts as empty as a reader's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with tempfile.TemporaryDirectory() as folder:
        pool = ThreadPoolExecutor(cores)
        try:
            yield pool, folder
        finally:
            pool.shutdown(cancel_futures=True)


def in_order(paths: list[Path]) -> list[Path]:
    """Some chapters are quicker `after` others, whose stored sweeps they find in the folder."""
    after = {path: contents.read(path).metadata.get("after", "").split() for path in paths}
    awaited = [name for names in after.values() for name in names]
    rank = {name: place for place, name in enumerate(dict.fromkeys(awaited))}
    return sorted(paths, key=lambda path: (bool(after[path]), rank.get(path.stem, len(rank))))


def _execute(chapter: NotebookNode, name: str, folder: str | None) -> NotebookNode:
    run, start = copy.deepcopy(chapter), time.perf_counter()
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as private:
        # Sockets are files where the system allows: kernels that start together can pick one port.
        sockets = {"transport": "ipc", "ip": f"{private}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            run,
            km=AsyncKernelManager(**sockets),
            timeout=900,
            record_timing=False,
            coalesce_streams=True,
            shutdown_kernel="immediate",
            resources={"metadata": {"path": folder or empty}},
        )
        try:
            # Beside other chapters, a second thread would only wait for a core.
            threads = {"NUMBA_NUM_THREADS": "1"} if folder else {}
            client.execute(cleanup_kc=True, env=os.environ | threads)
        except (CellExecutionError, DeadKernelError) as error:
            raise markup.ChapterError(f"A cell of {name} failed. {error}") from None
    print(f"Ran {name} in {time.perf_counter() - start:.1f} s.", flush=True)
    return run


def _code(chapter: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in chapter.cells if cell.cell_type == "code"]
