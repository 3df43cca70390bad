import errno
import os
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import pytest

import cellsize_lib as cs
from cellsize_lib.sweep import workers
from cellsize_lib.sweep.plan import read_plan
from tests.support import ROOT

BODY = """
import os, random, time
assert "results" not in globals()
with open("ran.log", "a") as log:
    print(x, file=log)
while x == 3 and os.path.exists("wait"):
    time.sleep(0.05)
if x == 99:
    os._exit(1)
results = {"y": scale / x, "draw": random.Random(seed).random()}
"""


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    """Write a sweep, and return a function that lists the points that have run."""
    monkeypatch.chdir(tmp_path)

    def write(grid, body=BODY, head="", defaults='x = 1\nscale = 6\nlabel = ""\nseed = 0'):
        parameters = nbformat.v4.new_code_cell(defaults, metadata={"tags": ["parameters"]})
        nbformat.write(
            nbformat.v4.new_notebook(cells=[parameters, nbformat.v4.new_code_cell(body)]), "n.ipynb"
        )
        (tmp_path / "s.toml").write_text(f'notebook = "n.ipynb"\n{head}\n[grid]\n{grid}')

    return write


def ran():
    with open("ran.log") as log:
        return sorted(map(int, log))


def run(**options):
    return cs.run_sweep("s.toml", progress=False, **options)


def test_results_do_not_depend_on_workers_or_other_points(sweep):
    sweep("x = [1, 2, 3]")
    one, two = run(workers=1), run(workers=2, output="two.csv")
    pd.testing.assert_frame_equal(one, two)
    assert list(one["y"]) == [6, 3, 2] and one["draw"].nunique() == 3
    assert {"x", "scale", "seed", "cellsize_version"} <= set(pd.read_csv("two.csv"))
    sweep("x = [3, 6]")
    assert run(output="other.csv")["draw"][0] == one["draw"][2]


def test_only_the_same_parameters_and_code_are_reused(sweep, tmp_path):
    sweep("x = [1]")
    run()
    sweep("x = [1, 2]")
    run()
    assert ran() == [1, 2]
    for change in (
        {"head": "seed = 5"},
        {"head": "fixed = { scale = 7 }"},
        {"body": BODY + "\npass"},
    ):
        sweep("x = [1]", **change)
        run()
    (tmp_path / "helper.py").write_text("changed = True")
    run()
    assert ran() == [1] * 5 + [2]


def test_failed_points_are_named_and_the_rest_are_kept(sweep, command):
    sweep("x = [1, 0, 99, 2]")
    status, _, err = command("sweep", "s.toml", "--workers", 1)
    assert status == 1 and "x=0" in err and "ZeroDivisionError" in err and "x=99" in err
    assert list(pd.read_csv("sweep-results/s.csv")["x"]) == [1, 2]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes(sweep, tmp_path, stop):
    sweep("x = [1, 2, 3, 4]")
    (tmp_path / "wait").touch()
    (tmp_path / "ran.log").touch()
    code = (
        "import signal; signal.signal(2, signal.default_int_handler)\n"
        "import cellsize_lib.cli as c; c.main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, "sweep", "s.toml", "--workers", "1"],
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        while 3 not in ran() and process.poll() is None:
            time.sleep(0.05)
        # A terminal sends Ctrl-C to every process of the command.
        (os.killpg if stop == "SIGINT" else os.kill)(process.pid, getattr(signal, stop))
        assert process.stderr.read() == b"cellsize: stopped.\n" * (stop == "SIGINT")
    (tmp_path / "wait").unlink()
    assert list(run()["x"]) == [1, 2, 3, 4]
    assert ran() == [1, 2, 3, 3, 4]


def test_when_every_point_fails_the_old_table_is_not_passed_off_as_new(sweep, command):
    sweep("x = [1]")
    run()
    sweep("x = [0]")
    status, _, err = command("sweep", "s.toml")
    assert status == 1 and "Wrote" not in err and "still that of an earlier run" in err
    assert list(pd.read_csv("sweep-results/s.csv")["x"]) == [1]


LEAKY = """
import builtins, os, sys, helper
import numpy as np
helper.calls.append(x)
results = {
    "left": [
        len(helper.calls) - 1, hasattr(np, "mark"), hasattr(builtins, "mark"),
        "MARK" in os.environ, "mark" in sys.path, not os.path.exists("n.ipynb"),
    ],
    "unseeded": np.random.random(),
}
np.mark = builtins.mark = os.environ["MARK"] = "mark"
sys.path.append("mark")
os.chdir("..")
"""


def test_a_point_leaves_nothing_behind_for_another(sweep, tmp_path):
    (tmp_path / "helper.py").write_text("calls = []")
    sweep("x = [1, 2, 3]", LEAKY)
    results = pd.concat([run(workers=1), run(workers=1, output="again.csv")])
    assert not any(map(any, results["left"])) and results["unseeded"].nunique() == 6


@pytest.mark.slow
def test_the_same_holds_where_processes_cannot_be_copied(sweep, tmp_path, monkeypatch):
    spawn = workers._START.replace("s.serve()", "s.START_METHOD = 'spawn'; s.serve()")
    monkeypatch.setattr(workers, "_START", spawn)
    monkeypatch.setattr(workers, "_idle", [])
    (tmp_path / "helper.py").write_text("calls = []")
    sweep("x = [1, 2]", LEAKY)
    assert not any(map(any, run(workers=1)["left"]))
    workers._close_idle()


def test_parameters_are_reported_as_the_notebook_saw_them(sweep):
    defaults = "n0 = 5\nn1 = 2 * n0\nlow, high = 1, 2\nshape = (3, 4)\na = b = 7\nb += 1"
    sweep(
        "n0 = [1]\nhigh = [9]",
        "results = {'seen': [n1, low, high, b], 'shape': shape}",
        "",
        defaults,
    )
    with pytest.warns(UserWarning, match="n1 is computed from the default of n0"):
        (row,) = run().to_dict("records")
    assert [row[name] for name in ("n1", "low", "high", "b")] == row["seen"] == [10, 1, 9, 8]
    assert list(row["shape"]) == [3, 4] and row["a"] == 7


def test_a_result_cannot_hide_a_parameter(sweep):
    sweep("x = [1]", "results = {'scale': 5}")
    with pytest.raises(RuntimeError, match="'scale' would hide a column"):
        run()


def test_magics_and_characters_reach_the_notebook_unchanged(sweep):
    sweep("x = [1]", "%time y = 'm² – µl'\n!echo shell > said\nresults = {'y': y}")
    assert run()["y"][0] == "m² – µl" and os.path.exists("said")


def test_a_copy_of_one_of_the_books_sweeps_finds_its_template(tmp_path):
    copy = tmp_path / "mine.toml"
    copy.write_text(cs.paper.sweep_file("first_look").read_text())
    assert read_plan(copy).template.path == cs.paper.sweep_file("noise").with_name(
        "experiments.ipynb"
    )
    (tmp_path / "experiments.ipynb").write_text("not a notebook")
    with pytest.raises(cs.InputError, match="must be a notebook"):
        read_plan(copy)


def test_a_full_disk_stops_the_sweep_and_keeps_the_finished_points(sweep, command, monkeypatch):
    sweep("x = [1, 2, 3]")
    replace = os.replace

    def room_for_one(draft, target):
        if any(target.parent.glob("[!.]*.json")):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", room_for_one)
        status, _, err = command("sweep", "s.toml", "--workers", 1)
    assert status == 2 and err.count("\n") == 1 and "Free some space" in err
    assert list(run()["x"]) == [1, 2, 3] and ran().count(1) == 1


def test_text_stays_text(sweep):
    sweep("""label = ['=A1', '"; raise SystemExit #\\']""")
    assert list(run(workers=1)["label"]) == ["=A1", '"; raise SystemExit #\\']
    assert pd.read_csv("sweep-results/s.csv")["label"][0] == "'=A1"


@pytest.mark.parametrize(
    ("grid", "head", "message"),
    [
        ("scael = [1]", "", "Did you mean 'scale'"),
        ("x = [1]", "fixed = { sead = 1 }", "Did you mean 'seed'"),
        ("x = [1]", "sed = 1", "not a key"),
        ("x = 1", "", "must be a list"),
        ("x = [1, 1]", "", "twice"),
    ],
)
def test_mistakes_are_errors(sweep, grid, head, message):
    sweep(grid, head=head)
    with pytest.raises(cs.InputError, match=message):
        run()


@pytest.mark.slow
@pytest.mark.parametrize("chapter", ["model_1", "transitions", "model_2", "model_3", "model_4"])
def test_a_model_chapter_runs_with_other_parameters(chapter, tmp_path):
    """Also where SOM is undefined or negative."""
    (tmp_path / "s.toml").write_text(
        f"notebook = '{ROOT / 'notebooks' / chapter}.ipynb'\n"
        "fixed = { n0 = 500, replicates = 8, r2 = 0.2 }\ngrid = { r1 = [0.1, 0.2] }"
    )
    results = cs.run_sweep(tmp_path / "s.toml", output=tmp_path / "out.csv", progress=False)
    assert list(results.loc[results["method"] == "FOM", "mse"] < 0.1) == [True, True]
