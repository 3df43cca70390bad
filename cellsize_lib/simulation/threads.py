"""Run batches of replicates on threads, with a progress bar and a prompt stop at Ctrl-C."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import lru_cache

import numpy as np

from ..errors import InputError

# Entries of the array through which a running batch and its caller talk.
STOP, DONE, OVERFLOW = range(3)
_LARGEST_BATCH = 256  # its counts stay in the processor's cache
_QUIET_SECONDS = 2.0


def unshared(array: np.ndarray) -> np.ndarray:
    """A copy with free space around it. Threads that write near each other slow each other."""
    margin = 256
    copy = np.empty(array.size + 2 * margin, array.dtype)[margin:-margin].reshape(array.shape)
    copy[...] = array
    return copy


@lru_cache(maxsize=4)
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Kept between runs, as starting threads takes a tenth of a panel. A fork needs its own."""
    return ThreadPoolExecutor(threads)


def run_batches(
    work: Callable[[slice, np.ndarray], None],
    replicates: int,
    times: int,
    threads: int,
    progress: bool,
) -> None:
    """Call ``work(replicates, status)`` on every batch."""
    size = min(-(-replicates // threads), _LARGEST_BATCH)
    batches = [slice(first, first + size) for first in range(0, replicates, size)]
    status = unshared(np.zeros((len(batches), 128), dtype=np.int64))  # wide, to keep rows apart
    work(slice(0), status[0])  # compiles here, where Ctrl-C is heard
    jobs = []
    try:
        for batch in zip(batches, status, strict=True):
            jobs.append(_pool(threads, os.getpid()).submit(work, *batch))
        if wait(jobs, _QUIET_SECONDS).not_done:
            from tqdm import tqdm

            layout = "simulating {percentage:3.0f}%|{bar}| {elapsed}"
            with tqdm(total=replicates * times, bar_format=layout, disable=not progress) as bar:
                while wait(jobs, 0.2).not_done:
                    bar.n = int(status[:, DONE].sum())
                    bar.refresh()
                bar.n = bar.total
        for job in jobs:
            job.result()
    finally:
        status[:, STOP] = 1
    if status[:, OVERFLOW].any():
        raise InputError("A replicate grew too large to count. Use an earlier last time.")
