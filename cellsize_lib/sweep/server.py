"""The process that starts a sweep's points. It never runs a notebook's code itself.

Each point gets a new process, so that none can leave anything behind for another. On Linux that
is a copy of this one, with the slow imports done. Other systems cannot copy a process safely.
"""

import json
import multiprocessing
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from .template import Template

START_METHOD = "fork" if sys.platform == "linux" else "spawn"


def serve() -> None:
    """Answer requests from standard input until it closes, with a line of JSON for each job."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", buffering=1)
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    try:
        while True:
            for answer in run(*pickle.load(requests)):
                print(json.dumps(answer) if answer else "", file=answers)
    except Exception as error:
        with suppress(OSError):
            print(json.dumps([None, {"error": f"{type(error).__name__}: {error}"}]), file=answers)
    finally:
        for process in multiprocessing.active_children():
            process.kill()
        os._exit(0)  # there is nothing to save, and unloading the libraries is slow


def run(
    template: Template, jobs: list[dict[str, Any]], workers: int, environment: dict[str, str]
) -> Iterator[tuple[int, dict[str, Any]] | None]:
    """Yield each job's number and answer. None, in between, finds out if the caller has gone."""
    if START_METHOD == "fork":
        _point().preload(template)
    context: Any = multiprocessing.get_context(START_METHOD)
    waiting = list(enumerate(jobs))[::-1]
    running: dict[Any, tuple[int, Any]] = {}
    while waiting or running:
        yield None
        while waiting and len(running) < workers:
            number, job = waiting.pop()
            receiver, sender = context.Pipe(duplex=False)
            process = context.Process(
                target=_answer, args=(sender, template, environment), kwargs=job
            )
            process.start()
            sender.close()
            running[receiver] = number, process
        ready: list[Any] = wait(list(running), timeout=0.2)
        for receiver in ready:
            number, process = running.pop(receiver)
            try:
                answer = json.loads(receiver.recv())
            except (EOFError, OSError):
                answer = {"error": "its process died, perhaps for lack of memory."}
            process.join(5)  # time to close its files, but not to wait for a stray thread
            process.kill()
            yield number, answer


def _answer(*arguments: Any, **job: Any) -> None:
    _point().answer(*arguments, **job)


def _point() -> Any:
    # Where it is installed, nbformat loads this checker of web addresses, which takes a second.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from . import point

    del sys.modules["rfc3987_syntax"]
    return point
