"""The lesson plans. Their order and their minutes come from the chapters."""

import itertools
import re
import tomllib
from pathlib import Path
from typing import NamedTuple

import contents
import markup

BOOK = contents.ROOT / "book"
ASSIGNMENT = BOOK / "assignment.md"
MARKER = "<!-- lesson plans -->"


class Step(NamedTuple):
    minutes: int
    what: str
    page: Path | None


class Lesson(NamedTuple):
    number: int
    title: str
    insight: str
    discussion: str
    before: list[Step]
    in_class: list[Step]

    @property
    def deck(self) -> str:
        return f"slides/lesson-{self.number}.pdf"


def plans() -> list[Lesson]:
    """A lesson does its last chapters in class, as many as fit, and sets the others as reading."""
    course = tomllib.loads((BOOK / "lessons.toml").read_text("utf-8"))
    first, *ahead = taught_chapters()
    awaited, found = assignment_needs(), []
    for number, lesson in enumerate(course["lesson"], 1):
        names = [path.stem for path in ahead]
        end = names.index(lesson["through"]) + 1 if "through" in lesson else len(ahead)
        before, ahead = [_chapter(path) for path in ahead[:end]], ahead[end:]
        start = [Step(course["opening_minutes"], "The opening question", first)] * (number == 1)
        last = []
        if awaited and not (awaited := awaited - set(names[:end])):
            last = [Step(course["assignment_minutes"], "Start the assignment", ASSIGNMENT)]
        left = course["minutes"] - sum(step.minutes for step in start + last)
        middle: list[Step] = []
        while before and before[-1].minutes <= left - course["least_discussion_minutes"]:
            middle.insert(0, before.pop())
            left -= middle[0].minutes
        if not middle:
            raise markup.ChapterError(f"“{before[-1].what}” is too long for lesson {number}.")
        steps = [*start, *middle, Step(left, "Questions and discussion", None), *last]
        words = lesson["title"], lesson["insight"], lesson["discussion"]
        found.append(Lesson(number, *words, before, steps))
    return found


def taught_chapters() -> list[Path]:
    """Those in the parts that come before the guide for instructors."""
    parts = contents.parts().values()
    earlier = itertools.takewhile(lambda part: BOOK / "instructors.md" not in part, parts)
    return [page for part in earlier for page in part if page.suffix == ".ipynb"]


def assignment_needs() -> set[str]:
    """The chapters to which its instructions for students link."""
    for_students = contents.prose(ASSIGNMENT).split("## For students")[1].split("\n## ")[0]
    return set(re.findall(r"notebooks/(\w+)\.ipynb", for_students))


def _chapter(path: Path) -> Step:
    minutes = contents.MINUTES.search(contents.prose(path))
    if not minutes:
        raise markup.ChapterError(f"{path.name} does not say how many minutes it takes.")
    return Step(int(minutes[1]), contents.title(path), path)


def timetable(lesson: Lesson) -> list[tuple[str, Step]]:
    ends = itertools.accumulate(step.minutes for step in lesson.in_class)
    return [(f"{end - s.minutes}–{end}", s) for end, s in zip(ends, lesson.in_class, strict=True)]


def as_markdown() -> str:
    def link(step: Step) -> str:
        page = step.page and step.page.relative_to(contents.ROOT).as_posix()
        return f"[{step.what}](../{page})" if page else step.what

    lines = []
    for lesson in plans():
        lines += [f"### {lesson.number}. {lesson.title}", ""]
        lines += [f'{lesson.insight} <a href="../{lesson.deck}">Slides</a>.', ""]
        lines += ["| When | Minutes | What |", "|---|---|---|"]
        lines += [f"| Before | {step.minutes} | {link(step)} |" for step in lesson.before]
        lines += [f"| {when} | {s.minutes} | {link(s)} |" for when, s in timetable(lesson)]
        lines += ["", f"**To discuss.** {lesson.discussion}", ""]
    return "\n".join(lines)
