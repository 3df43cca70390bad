"""Files that the release stored open whole."""

from pathlib import Path

import numpy as np
import pandas as pd

import cellsize_lib as cs


def test_a_model_file(stored):
    model = cs.read_model("model.toml")
    assert (model.time_unit, model.doubling_time, model.doubling_time_sd) == ("day", 2.5, 0.1)
    assert dict(model.events) == {
        "SC -> SC + SC": "fit division",
        "NSC -> NSC + NSC": "fit division",
        "SC -> NSC": "fit",
        "NSC -> SC": "fit",
    }


def test_the_same_command_gives_a_table_of_the_same_form(stored, command):
    """The method may improve, so each size need only stay inside its old interval."""
    arguments = ("example_plate.csv", "--model", "model.toml", "--output", "new.csv")
    assert command("estimate", *arguments)[0] == 0
    old, new = pd.read_csv("sizes.csv"), pd.read_csv("new.csv")
    assert list(new)[: len(list(old))] == list(old) and list(new["time"]) == list(old["time"])
    assert new["size"].between(old["lower"], old["upper"]).all()


def test_a_students_table_and_model(stored):
    key = pd.read_csv("assignment/key.csv").iloc[0]
    model = cs.read_model("assignment/students/model.toml")
    data = cs.read_fractions(Path("assignment/students", key["file"]), model)
    assert data.values.shape[:2] == (12, 17)
    size = cs.trajectory(model, data, noise_sd=0.001).size[0]
    assert abs(np.log(size / key["reference"])) < np.log(key["reference_upper"] / key["reference"])


def test_an_assignment_is_marked_the_same(stored, command):
    status, out, err = command("mark", "assignment/key.csv", "assignment/handed_in.csv")
    # The release told a student who gave no answer to check the decimal mark.
    old = Path("assignment/marks.csv").read_text("utf-8").splitlines()
    blank = [line.startswith(("Left Blank", "Absent")) for line in old]
    for line, expected, is_blank in zip(out.splitlines(), old, blank, strict=True):
        assert line == expected or is_blank and line.split(",")[:-1] == expected.split(",")[:-1]
    assert status == 0 and "5 of 6 intervals" in err
