import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import cellsize_lib as cs
from cellsize_lib.assignment.marking import Answer, Solution, mark_student
from cellsize_lib.assignment.plates import COUNT_SD, MODEL, SEEDED
from tests.assignment import students
from tests.support import ROOT, Z

SOUND, FAULTY = Solution("harvested", "", 1000, 1), Solution("followed", "noise", 1000, 1)
GROWTH = cs.exact_moments(MODEL, {"SC": 55, "NSC": 45}, range(21)).size / 100


def marked(answer, solution=SOUND):
    return mark_student({"A": solution}, {"A": answer})["A"]


@pytest.mark.parametrize(
    ("answer", "marks", "remark"),
    [
        (Answer("calibrated", 1100, 700, 1400), 2, ""),
        (Answer("trajectory", 1100, 700, 1400), 1.5, "the method to name is calibrated"),
        (Answer("calibrated", 1500, 900, 1600), 1.5, "1.5 times the size"),
        (Answer("calibrated", 1000, 500, 500 * 2**1.5), 1.25, "more than twofold"),
        (Answer("calibrated", 1000, 500, 2000), 0.5, "more than twofold"),
        (Answer("calibrated", 1100, 1000 * 2**0.0125, 2000 * 2**0.0125), 1.25, "misses"),
        (Answer("calibrated", 1100, 1099, 1101), 0.5, "misses"),
        (Answer("calibrated", 1000, 900, math.inf), 0.5, "no finite interval"),
        (Answer("calibrated", 1000, 1100, 900), 0.5, "no finite interval"),
        (Answer("calibrated", 1000), 0.5, "no finite interval"),
        (Answer("calibrated", 1.1, 0.9, 1.3), 0, "decimal mark"),
        (Answer("calibrated", math.nan), 0, "not a number"),
        (Answer("calibrated", 1000, 900, 1100, "rates"), 0, "it has no fault"),
        (Answer(), 0, "no answer"),
    ],
)
def test_a_sound_plate(answer, marks, remark):
    mark = marked(answer)
    assert mark.marks == marks and remark in mark.remark and bool(remark) == bool(mark.remark)


def test_bad_luck_is_forgiven_and_no_more():
    unlucky = SOUND._replace(luck=1.1)
    assert marked(Answer("calibrated", 1300, 1100, 1500), unlucky) == (2, "", False)
    assert marked(Answer("calibrated", 1300, 1200, 1500), unlucky).marks == 0.5


def test_the_faulty_plate():
    answers = Answer(fault="noise"), Answer(fault="rates"), Answer("calibrated", 1000, 900, 1100)
    assert [marked(answer, FAULTY).marks for answer in answers] == [2, 1, 0]
    hedged = mark_student({"A": FAULTY, "B": SOUND}, dict.fromkeys("AB", Answer(fault="noise")))
    assert [mark.marks for mark in hedged.values()] == [0, 0]


def test_the_manual_gives_the_sizes_that_are_drawn():
    page = (ROOT / "book/assignment.md").read_text("utf-8")
    assert all(f"{fewest:,} to {most:,} |" in page for fewest, most in SEEDED.values())


@pytest.fixture(scope="module")
def everyone(tmp_path_factory):
    return students.set_class(tmp_path_factory.mktemp("class"), 12, seed="test")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["calibrated", "trajectory", "last_day", "by_hand"])
def test_sound_work_earns_over_eight(everyone, method, quiet):
    marks = students.marks(everyone, partial(students.careful, size_up=getattr(students, method)))
    assert marks.mean() - Z * stats.sem(marks) > 8


def test_a_biased_method_does_not(everyone, quiet):
    assert (
        students.marks(everyone, partial(students.careful, size_up=students.papers_som)).max() < 8
    )


@pytest.mark.slow
def test_one_command_earns_under_six(everyone):
    marks = students.marks(everyone[:8], students.one_command_and_its_warnings)
    assert marks.mean() < 6 and marks.max() <= 8


def test_guessing_earns_under_one_and_a_half(everyone):
    """A small class's luck would hide the difference, so its sizes are drawn again and again."""
    random = np.random.default_rng(1)

    def redrawn(folder, key):
        return folder, {
            name: solution._replace(size=_size(folder, solution.design, random))
            for name, solution in key.items()
        }

    many = [redrawn(*student) for student in everyone * 200]
    marks = students.marks(many, partial(students.guess, random=random))
    assert marks.mean() + Z * stats.sem(marks) < 1.5


def _size(folder, design, random):
    if design == "counted":
        return folder.count * random.lognormal(sigma=COUNT_SD) * random.choice(GROWTH[4:])
    return np.exp(random.uniform(*np.log(SEEDED[design]))) * GROWTH[8]
