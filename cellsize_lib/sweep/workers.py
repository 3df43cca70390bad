"""Hand jobs to the server, which is kept between sweeps because starting it takes seconds."""

import atexit
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Generator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import InputError
from .template import Template

_START = (
    "import sys; sys.path.append(sys.argv[1]); import cellsize_lib.sweep.server as s; s.serve()"
)
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_READ_AT_START = ("PYTHON", "NUMBA", "MPL")


class _Server:
    def __init__(self, environment: dict[str, str], built_from: Any) -> None:
        self.built_from = built_from
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=sys.prefix,
            env=environment,
        )

    def close(self) -> None:
        """Once nobody listens, the server ends its points and then itself."""
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.process.kill()
        self.process.wait()


_idle: list[_Server] = []


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def run_jobs(
    template: Template, jobs: list[dict[str, Any]], workers: int | None, library: list[str]
) -> Generator[tuple[int, dict[str, Any]]]:
    """Yield each job's number and answer, as it ends. `library` identifies the library's source."""
    for package in ("papermill", "IPython"):
        if not find_spec(package):
            raise InputError(
                f'Sweeps need {package}. In cellsize\'s repository, run: pip install ".[notebooks]"'
            )
    environment = {"PYTHONHASHSEED": "0"} | dict(os.environ) | _ONE_THREAD | {"MPLBACKEND": "agg"}
    settings = {name: text for name, text in environment.items() if name.startswith(_READ_AT_START)}
    built_from = (os.getpid(), library, settings)
    if not (_idle and _idle[-1].built_from == built_from and _idle[-1].process.poll() is None):
        _close_idle()
    server = _idle.pop() if _idle else _Server(environment, built_from)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    request = (template._replace(path=template.path.absolute()), jobs, workers or cores or 1)
    left = len(jobs)
    try:
        with suppress(BrokenPipeError):
            pickle.dump((*request, environment), server.process.stdin)
            server.process.stdin.flush()
        while left and (line := server.process.stdout.readline()):
            if line.strip():
                number, answer = json.loads(line)
                if number is None:
                    raise InputError(f"The sweep cannot run: {answer['error']}")
                left -= 1
                yield number, answer
        if left:
            raise InputError("The process that runs the points was ended. Run again to resume.")
    finally:
        if left:
            server.close()
        else:
            _idle.append(server)
