"""For nbval: compare the stored outputs with each chapter's one run, instead of running it again.

`pytest --nbval --noconftest notebooks` has nbval start kernels of its own.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import contents
import pytest
import runs
from nbval.plugin import IPyNbFile


class Replay:
    """A kernel, as far as nbval uses one, that answers each cell with the outputs of that run."""

    def __init__(self, path: Path) -> None:
        self.cells = [
            cell for cell in runs.executed(path).cells if cell.cell_type == "code"
        ]
        self.messages: Iterator[dict[str, Any]] = iter(())

    def cue(self, number: int) -> None:
        replies = [
            (output.output_type, output) for output in self.cells[number].outputs
        ]
        self.messages = (
            {
                "msg_type": kind,
                "content": content,
                "parent_header": {"msg_id": "replay"},
            }
            for kind, content in [
                *replies,
                ("status", {"execution_state": "idle"}),
            ]
        )

    def execute_cell_input(self, *_: Any, **__: Any) -> str:
        return "replay"

    def get_message(self, *_: Any, **__: Any) -> dict[str, Any]:
        return next(self.messages)

    def is_alive(self) -> bool:
        return True

    def await_reply(self, *_: Any, **__: Any) -> None:
        """The reply is there already."""

    def stop(self) -> None:
        """There is no process to end."""


def pytest_collectstart(collector: pytest.Collector) -> None:
    def setup() -> None:
        if reason := runs.stand_in(contents.read(collector.path)):
            pytest.skip(f"{collector.path.name}: {reason}")
        collector.kernel = Replay(collector.path)

    if isinstance(collector, IPyNbFile):
        collector.setup = setup


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    if isinstance(item.parent, IPyNbFile):
        item.parent.kernel.cue(item.cell_num)
