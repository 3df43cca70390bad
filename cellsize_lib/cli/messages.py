"""Notes and errors, on standard error."""

import re
import sys

_OPTION = re.compile(
    r"\b(sheet|columns|ignore|condition|cell_type|values|time_unit|repeats|decimal|dates|n|rule"
    r'|noise_sd|cells_counted|distinct_cells|seeding)=(?:"([^"]*)"|(True)|(\w+):(?=[A-Z])|(?=[A-Z]))'
)


def tell(message: str) -> None:
    """Write one line to standard error, with the library's options spelt as the command's."""

    def as_flag(found: re.Match[str]) -> str:
        flag = "--" + found[1].replace("_", "-").replace("columns", "column")
        return (
            flag if found[3] else f"{flag} {found[4]}=" if found[4] else f"{flag} {found[2] or ''}"
        )

    line = _OPTION.sub(as_flag, message)
    print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr)
