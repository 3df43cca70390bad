"""How long the commands take that a reader or an author waits for."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from tests.benchmarks.report import hardware
from tests.support import ROOT

COMMANDS = {
    "make book": "Every chapter, the site, the PDF and the slides",
    "make test": "That build, and then every test and nbval",
    "make check": "The library's tests alone",
    "make chapter NAME=model_1": "One chapter, run and checked",
}


def wall_time(command: str) -> str:
    shutil.rmtree(ROOT / "_build", ignore_errors=True)
    start = time.perf_counter()
    done = subprocess.run(command.split(), cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"`{command}` failed, so its time means nothing. Run it to see why.")
    return f"{time.perf_counter() - start:.0f} s"


if __name__ == "__main__":
    wall_time("make check")  # compiles the kernels, which happens once after an installation
    lines = ["| Command | What it does | Time |", "|---|---|---|"]
    for command, what in COMMANDS.items():
        lines.append(f"| `{command}` | {what} | {wall_time(command)} |")
        print(lines[-1], flush=True)
    footer = f"Each from an empty `_build`, with the kernels compiled. {hardware()}."
    print(footer)
    for path in sys.argv[1:]:
        Path(path).write_text("\n".join([*lines, "", footer, ""]), "utf-8")
