"""Standard output and Ctrl-C, made to behave the same for every command."""

import _thread
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from .._files import cannot_write


@contextmanager
def safe_output() -> Iterator[None]:
    """Gather what is printed, and write it at the end: as UTF-8, unless it is for a screen."""
    gathered = io.StringIO()
    try:
        with redirect_stdout(gathered):
            yield
    finally:
        if gathered.tell() and sys.stdout:
            _write(gathered.getvalue(), sys.stdout)


def _write(text: str, stream: Any) -> None:
    if not isinstance(stream, io.TextIOWrapper):
        stream.write(text)
        return
    encoding, errors = stream.encoding, stream.errors
    try:
        stream.reconfigure(
            encoding=encoding if stream.isatty() else "utf-8", errors="backslashreplace"
        )
        stream.write(text)
        stream.reconfigure(encoding=encoding, errors=errors)  # which also flushes
    except OSError as error:
        # Or else Python tries again as it exits, and reports that too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise cannot_write("the output", error) from None


@contextmanager
def clean_interrupt() -> Iterator[None]:
    """Let Ctrl-C end the block with `KeyboardInterrupt`, whatever it strikes.

    While numba compiles or an extension loads, the exception is often swallowed by a callback, or
    turned into another. So it is raised again until it gets through.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard, over, report = threading.Event(), threading.Event(), sys.unraisablehook

    def insist() -> None:
        while not over.wait(0.5):
            if hasattr(signal, "pthread_kill"):  # which also ends a wait
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                _thread.interrupt_main()

    def interrupt(*_: Any) -> None:
        if not heard.is_set():
            heard.set()
            sys.unraisablehook = lambda _: None
            threading.Thread(target=insist, daemon=True).start()
        elif over.is_set() or isinstance(sys.exception(), KeyboardInterrupt):
            return  # it is on its way, and the tidying up should finish
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        over.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        if heard.is_set():
            raise KeyboardInterrupt
