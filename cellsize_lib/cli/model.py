"""`cellsize model`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._files import replacing
from ..errors import InputError


def register(commands: Any) -> None:
    model = commands.add_parser("model", help="print a model file to start from")
    model.add_argument("--output", type=Path, metavar="FILE", help="write it to a new file instead")
    model.set_defaults(run=_model)


def _model(arguments: Namespace) -> None:
    from ..reading.model_file import STARTER

    if arguments.output is None:
        sys.stdout.write(STARTER)
        return
    if arguments.output.exists():
        raise InputError(f"{arguments.output} exists already. Choose another name.")
    with replacing(arguments.output) as draft:
        draft.write_text(STARTER, encoding="utf-8")
