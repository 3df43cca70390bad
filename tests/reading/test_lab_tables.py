"""Tables as instruments export them, each with its right answer."""

import re
import tomllib
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "lab_tables"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text())["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_table_is_read_rightly_or_refused_for_its_cause(case, command, monkeypatch):
    monkeypatch.chdir(FOLDER)
    files = [case["file"], *case.get("more_files", [])]
    flags = case["flags"] + (["--layout", case["layout"]] if "layout" in case else [])
    status, out, err = command("estimate", *files, "--model", case["model"], "--n0", 200, *flags)
    if status:
        assert case["may_ask"], err
        assert case["cause"].casefold() in re.sub(r"\S+\.(csv|txt|xlsx|toml)", "", err).casefold()
    else:
        time, size = map(float, out.split()[-1].split(",")[:2])
        assert time == pytest.approx(case["last_time"])
        assert size == pytest.approx(case["size"], rel=0.002)
        assert f"; {case['replicates']} replicates" in err
