"""Simulated students. Each sees only a student's folder, and answers in one fixed way."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import cellsize_lib as cs
from cellsize_lib.assignment.marking import FAULTS, PLATES, Answer, Solution, mark_student
from cellsize_lib.cli import main

Answers = dict[str, Answer]
NOISE_SD = 0.001


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.model = path, cs.read_model(path / "model.toml")
        self.notes = dict(re.findall(r"Plate (\w): (.*)", (path / "notes.txt").read_text()))
        self.data = {n: cs.read_fractions(path / f"plate_{n}.csv", self.model) for n in PLATES}
        ((self.flasks, self.count),) = (
            (name, float(found[1].replace(",", "")))
            for name, note in self.notes.items()
            if (found := re.search(r"got ([\d,]+) cells", note))
        )

    def is_harvested(self, name: str) -> bool:
        return "copies" in self.notes[name]

    def predicted(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The mean fraction, and its variance from 1,000 cells, as in the starter notebook."""
        data = self.data[name]
        first = data.values[:, 0, 0].mean()
        start = cs.Seeding(1000, {"SC": first, "NSC": 1 - first})
        moments = cs.exact_moments(self.model, start, data.times)
        return moments.fractions[:, 0], moments.fraction_covariance[:, 0, 0]


def find_fault(folder: Folder) -> tuple[str, str]:
    """The starter notebook's three checks, each in standard errors. The largest is named."""
    scores = {}
    for name in sorted(set(PLATES) - {folder.flasks}):
        shares, (mean, variance) = folder.data[name].values[:, :, 0], folder.predicted(name)
        first, last = shares[:, 0], shares[:, -1]
        excess = (last.var(ddof=1) - NOISE_SD**2) / first.var(ddof=1) / (variance[-1] / variance[0])
        scores[name, "rates"] = abs(last.mean() - mean[-1]) / np.hypot(*stats.sem([first, last], 1))
        scores[name, "mixture"] = abs(stats.ttest_ind(first[:48], first[48:]).statistic)
        scores[name, "noise"] = np.log(max(excess, 1e-9)) / np.sqrt(4 / 95)
    return max(scores, key=scores.get)


def _last(estimate: cs.Estimate) -> Answer:
    return Answer(estimate.method, estimate.size[-1], estimate.lower[-1], estimate.upper[-1])


def _chi_square(method: str, size: float) -> Answer:
    return Answer(method, size, *size * stats.chi2.ppf([0.025, 0.975], 95) / 95)


def calibrated(folder: Folder, name: str) -> Answer:
    options = dict(pooled=True, harvested=folder.is_harvested(name), noise_sd=NOISE_SD)
    return _last(cs.calibrated_som(folder.model, folder.data[name], **options))


def trajectory(folder: Folder, name: str) -> Answer:
    if folder.is_harvested(name):
        return calibrated(folder, name)
    return _last(cs.trajectory(folder.model, folder.data[name], noise_sd=NOISE_SD))


def last_day(folder: Folder, name: str) -> Answer:
    return _last(cs.calibrated_som(folder.model, folder.data[name], noise_sd=NOISE_SD))


def by_hand(folder: Folder, name: str) -> Answer:
    """The binomial scatter on day 0 is calibrated SOM there. FOM carries it to the last day."""
    first = folder.data[name].values[:, 0, 0]
    seeded = first.mean() * (1 - first.mean()) / (first.var(ddof=1) - NOISE_SD**2)
    return _chi_square("calibrated", cs.fom(folder.model, folder.data[name], seeded).size[-1])


def papers_som(folder: Folder, name: str) -> Answer:
    return _chi_square("som", cs.som(folder.model, folder.data[name]).size[-1])


def careful(folder: Folder, size_up) -> Answers:
    """Look for the fault, use FOM where there is a count, and `size_up` on the rest."""
    faulty, fault = find_fault(folder)
    size = cs.fom(folder.model, folder.data[folder.flasks], folder.count).size[-1]
    answers = {
        faulty: Answer(fault=fault),
        folder.flasks: Answer("fom", size, size / 1.2, size * 1.2),
    }
    return {name: answers.get(name) or size_up(folder, name) for name in PLATES}


@cache
def _command(path: Path, name: str, options: tuple[str, ...]) -> tuple[Answer, int]:
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        arguments = [str(path / f"plate_{name}.csv"), "--model", str(path / "model.toml")]
        if main(["estimate", *arguments, *options]):
            return Answer(), 0
    last = pd.read_csv(io.StringIO(out.getvalue())).iloc[-1]
    method = re.search(r"Method: (\w+)", err.getvalue())[1]
    answer = Answer(method, last["size"], last["lower"], last["upper"])
    return answer, err.getvalue().count("Warning")


def one_command(folder: Folder, *options: str) -> Answers:
    """Copy the last row that `cellsize estimate` prints, with the same options for every plate."""
    return {name: _command(folder.path, name, options)[0] for name in PLATES}


def one_command_and_its_warnings(folder: Folder) -> Answers:
    """The same, and blame the rates of the 96-well plate that drew most warnings."""
    wells = sorted(set(PLATES) - {folder.flasks})
    blamed = max(wells, key=lambda name: _command(folder.path, name, ())[1])
    return one_command(folder) | {blamed: Answer(fault="rates")}


def guess(folder: Folder, random: np.random.Generator, span: float = 2) -> Answers:
    """A shrewd guess, which knows the notes, the rubric and the usual sizes, but opens no table."""
    answers = {}
    for name in PLATES:
        is_counted = name == folder.flasks
        size = folder.count * 15 if is_counted else 6000
        size *= np.exp(random.uniform(-1, 1))
        method = "fom" if is_counted else "calibrated"
        answers[name] = Answer(method, size, size / span**0.5, size * span**0.5)
    blamed = random.choice(sorted(set(PLATES) - {folder.flasks}))
    return answers | {blamed: Answer(fault=random.choice(FAULTS))}


def set_class(place: Path, size: int, seed: str) -> list[tuple[Folder, dict[str, Solution]]]:
    """Each student's folder and part of the key, as `cellsize assign` writes them."""
    (place / "class.txt").write_text("".join(f"student-{n}\n" for n in range(size)))
    with redirect_stderr(io.StringIO()):
        arguments = [str(place / "class.txt"), "--output", str(place / "set")]
        assert not main(["assign", *arguments, "--seed", seed, "--practice"])
    key = pd.read_csv(place / "set/key.csv", keep_default_na=False)
    return [
        (
            Folder((place / "set/students" / rows["file"].iloc[0]).parent),
            {
                row.plate: Solution(row.design, row.fault, row.size, row.luck)
                for row in rows.itertuples()
            },
        )
        for _, rows in key.groupby("student")
    ]


def marks(students, answer) -> np.ndarray:
    """Each student's total, if `answer` turns their folder into answers."""
    marked = (mark_student(key, answer(folder)).values() for folder, key in students)
    return np.array([sum(plate.marks for plate in plates) for plates in marked])
