"""A full disk, a locked file, an old encoding and Ctrl-C each cost one line, and lose nothing."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import INPUTS, RELEASED, python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and signals")
MARK = ("mark", RELEASED / "assignment/key.csv", RELEASED / "assignment/handed_in.csv")
NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))\n"
MAIN = "from cellsize_lib.cli import main; raise SystemExit(main())"
KERNEL = """
from cellsize_lib._jit import kernel
@kernel
def double(x):
    return 2 * x
"""


def cellsize(*arguments, before="", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-B", "-c", before + MAIN, *arguments], **options)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_redirected_output_is_utf8_whatever_the_system_uses(encoding):
    done = cellsize(*MARK, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert done.returncode == 0
    assert all(name in done.stdout.decode() for name in ("Élève", "Łucja", "王"))


@pytest.mark.parametrize("argument", ["model", "--help"])
def test_output_to_a_full_disk(argument):
    with open("/dev/full", "w") as full:
        done = cellsize(argument, stdout=full)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1
    assert b"No space left on device. Free some space" in done.stderr


def test_a_file_that_does_not_fit_leaves_no_part_behind(tmp_path):
    done = cellsize("model", "--output", tmp_path / "m.toml", before=NO_ROOM)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1 and not os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["estimate", "sweep"])
def test_a_read_only_file_is_not_replaced(name, tmp_path, command):
    (old := tmp_path / "old.csv").write_text("precious")
    old.chmod(0o444)
    arguments = {
        "estimate": (INPUTS / "clean.csv", "--model", INPUTS / "model.toml", "--n0", 100),
        "sweep": (RELEASED / "sweeps/first_look.toml",),
    }
    status, _, err = command(name, *arguments[name], "--output", old)
    assert status == 2 and "read-only" in err and old.read_text() == "precious"


@pytest.mark.slow
def test_a_full_or_damaged_cache_costs_only_time(tmp_path):
    (tmp_path / "small.py").write_text(KERNEL)
    code = """
import pathlib, resource, small, importlib
def hits():
    double = importlib.reload(small).double
    assert double(2) == 4
    print(len(double.stats.cache_hits), end="")
limits = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
hits()
resource.setrlimit(resource.RLIMIT_FSIZE, limits)
hits(), hits()
for file in pathlib.Path("cache").rglob("*.nb?"):
    file.write_bytes(file.read_bytes()[:30])
hits(), hits()
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python(code, cwd=tmp_path, env=environment) == "00101"


@pytest.mark.parametrize(
    "strike",
    [
        # As in the compiler's callbacks.
        "ctypes.CFUNCTYPE(None)(stop)(); time.sleep(30); print('went on')",
        "\n    try: stop()\n    except KeyboardInterrupt: raise ImportError from None",
    ],
)
def test_ctrl_c_gets_through_code_that_swallows_or_disguises_it(strike):
    before = f"""
import ctypes, signal, time, cellsize_lib.cli.model as model
signal.signal({signal.SIGINT}, signal.default_int_handler)
def stop(): signal.raise_signal({signal.SIGINT})
def work(arguments): {strike}
model._model = work
"""
    done = cellsize("model", before=before)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"cellsize: stopped.\n")
