"""The `cellsize` command. Heavy libraries load only once the input has been checked."""

import os
import sys
import warnings
from collections.abc import Sequence

from ..errors import EstimateWarning, InputError
from .arguments import parser
from .messages import tell


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0, or 1 if sweep points failed, or 2 for bad input."""
    arguments = parser().parse_args(argv)
    try:
        with warnings.catch_warnings():  # the commands print an estimate's warnings themselves
            warnings.simplefilter("ignore", EstimateWarning)
            status = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        tell(f"cellsize: {error}")
        return 2
    except KeyboardInterrupt:
        tell("cellsize: stopped.")
        return 130
    except BrokenPipeError:  # as when the output goes to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status or 0
