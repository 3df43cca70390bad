"""The rubric: five plates, each worth two marks."""

import math
from collections.abc import Mapping
from typing import NamedTuple

PLATES = tuple("ABCDE")
FAULTS = ("rates", "mixture", "noise")
METHODS = {
    "followed": ("calibrated", "trajectory"),
    "harvested": ("calibrated",),
    "counted": ("fom",),
}
_TWOFOLD = math.log(2)
_MISS_WEIGHT = 2 / 0.05  # that of the interval score, under which an honest 95% interval is best
_FEWEST = 10


class Solution(NamedTuple):
    design: str
    fault: str
    size: float
    luck: float  # the factor by which a sound interval missed the size; 1 if none did


class Answer(NamedTuple):
    """A number is None if its cell is blank, and NaN if it holds anything else."""

    method: str = ""
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    fault: str = ""


class Mark(NamedTuple):
    marks: float
    remark: str = ""
    holds: bool | None = None


def mark_student(key: Mapping[str, Solution], answers: Mapping[str, Answer]) -> dict[str, Mark]:
    flagged = sum(bool(answer.fault) for answer in answers.values())
    return {
        plate: (_mark_fault if solution.fault else _mark_size)(
            solution, answers.get(plate, Answer()), flagged
        )
        for plate, solution in key.items()
    }


def _mark_fault(solution: Solution, answer: Answer, flagged: int) -> Mark:
    if answer == Answer():
        return Mark(0, "no answer")
    if not answer.fault:
        return Mark(0, f"its fault ({solution.fault}) was missed")
    if flagged > 1:
        return Mark(0, "more than one plate was called faulty")
    return Mark(2) if answer.fault == solution.fault else Mark(1, f"its fault is {solution.fault}")


def _mark_size(solution: Solution, answer: Answer, _: int) -> Mark:
    if answer.fault:
        return Mark(0, "it has no fault")
    if remark := unusable(answer.estimate):
        return Mark(0, remark)
    estimate, lower, upper = (math.nan if value is None else value for value in answer[1:4])

    def miss(low: float, high: float) -> float:
        return math.log(max(missed_by(solution.size, low, high) / solution.luck, 1))

    remarks = []
    if answer.method not in METHODS[solution.design]:
        remarks.append(f"the method to name is {' or '.join(METHODS[solution.design])}")
    if miss(estimate, estimate) > _TWOFOLD / 2:
        remarks.append(f"the estimate is {estimate / solution.size:.2g} times the size")
    marks = 0.0 if remarks else 0.5
    if not 0 < lower <= estimate <= upper < math.inf:
        return Mark(marks, ", ".join([*remarks, "no finite interval around the estimate"]))

    width, missed = math.log(upper / lower), miss(lower, upper)
    share = min(max(2 - (width + _MISS_WEIGHT * missed) / _TWOFOLD, 0), 1)
    if round(share, 2) < 1:
        remarks.append("the interval misses" if missed else "the interval spans more than twofold")
    return Mark(round(marks + 1.5 * share, 2), ", ".join(remarks), lower <= solution.size <= upper)


def missed_by(size: float, lower: float, upper: float) -> float:
    """As a factor, which is 1 if the interval holds the size."""
    return max(1.0, lower / size, size / upper)


def unusable(estimate: float | None) -> str:
    """What is wrong with an estimate that cannot be marked."""
    if estimate is None:
        return "no answer"
    if math.isnan(estimate):
        return "the estimate is not a number"
    if estimate < _FEWEST:
        return f"no estimate of {_FEWEST} cells or more: check the decimal mark"
    return ""
