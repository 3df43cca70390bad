"""A deck for each lesson, from its chapters' own goals, formulas, figures and exercises."""

import re
from collections.abc import Iterator
from pathlib import Path

import lessons
import printing
from bs4 import Tag
from printing import element, styled


def parts(site: Path, lesson: lessons.Lesson) -> list[Tag]:
    plan = [element("li", f"{when} min: {step.what}") for when, step in lessons.timetable(lesson)]
    found = [_slide(f"Lesson {lesson.number}: {lesson.title}", element("ul", *plan), level=1)]
    # The opening question comes before anything that would answer it.
    opening = lesson.in_class[:1] if lesson.number == 1 else []
    for step in dict.fromkeys([*opening, *lesson.before, *lesson.in_class]):
        if step.page and step.page.suffix == ".ipynb":
            found += _chapter(printing.article(site, step.page), in_class=step in lesson.in_class)
    found.append(_slide("To discuss", element("p", lesson.discussion), level=1))
    found.append(_slide("To take away", element("p", lesson.insight), level=1))
    for link in (link for slide in found for link in slide.select("a")):
        link.unwrap()
    return found


def _chapter(body: Tag, *, in_class: bool) -> Iterator[Tag]:
    topic = body.h1.get_text()
    for part in body.select("h2, [data-style-with]"):
        style, text = part.get("data-style-with", ""), part.get_text().strip()
        if part.find_parent(attrs={"data-style-with": True}) or not part.find_parent("article"):
            continue  # within a solution, or on an earlier slide
        if part.name == "h2":
            topic = text
        elif style == "plate":
            yield _slide(topic, part)
        elif style.startswith("formula(") or (style == "formula" and in_class):
            lead = part.find_previous_sibling()
            yield _slide(topic, *([lead] if lead and lead.name == "p" else []), part)
        elif style == "callout" and text.startswith("In this chapter"):
            yield _slide(topic, part.ul, level=1)
        elif style == "callout" and in_class and re.match(r"Exercise \d", text):
            heading = " ".join(part.div.extract().get_text().split())
            yield _slide(heading, *list(part.children))


def _slide(title: str, *content: Tag, level: int = 2) -> Tag:
    return styled(element("div", element(f"h{level}", title), *content), "slide")


def write(site: Path, lesson: lessons.Lesson) -> None:
    printing.write(parts(site, lesson), "slides", site, lesson.deck)
