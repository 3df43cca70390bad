"""`cellsize assign` and `cellsize mark`."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._files import csv_text, replacing
from ..errors import InputError
from .messages import tell


def register(commands: Any) -> None:
    assign = commands.add_parser("assign", help="make a table of hidden size for each student")
    assign.add_argument("class_list", type=Path, metavar="CLASS_LIST", help="one student a line")
    assign.add_argument("--seed", required=True, metavar="PHRASE", help="keep it private")
    assign.add_argument("--output", type=Path, required=True, metavar="FOLDER", help="a new folder")

    mark = commands.add_parser("mark", help="mark students' answers against the key")
    mark.add_argument("key", type=Path, metavar="KEY", help="key.csv from `cellsize assign`")
    mark.add_argument("answers", type=Path, metavar="ANSWERS", help="answers.csv, filled in")
    assign.set_defaults(run=_assign)
    mark.set_defaults(run=_mark)


def _assign(arguments: Namespace) -> None:
    from ..assignment import assignment_files

    if os.path.lexists(arguments.output):
        raise InputError(f"{arguments.output} exists already. Name a new folder.")
    files = assignment_files(arguments.class_list, arguments.seed)
    with replacing(arguments.output) as draft:
        (draft / "students").mkdir(parents=True)
        for name, text in files.items():
            # The mark lets Excel see that the names in the key are UTF-8.
            (draft / name).write_text(text, "utf-8" if text.isascii() else "utf-8-sig")
    tell(f"Wrote {len(files) - 3} tables to {arguments.output / 'students'}. Keep key.csv private.")


def _mark(arguments: Namespace) -> None:
    from ..assignment import marks

    rows = marks(arguments.key, arguments.answers)
    sys.stdout.write(csv_text(rows))
    held = [row["interval_holds"] for row in rows if row["interval_holds"] is not None]
    tell(f"{sum(held)} of {len(held)} intervals hold the true size.")
