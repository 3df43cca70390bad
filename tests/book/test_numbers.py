"""A stale number cannot reach the site, and a wrong one fails. Shown on a tiny book."""

import contents
import draft
import kept
import markup
import myst_form
import nbformat
import pytest
import rules
import runs

from tests.support import ROOT

CHAPTER = """\
%% md
# Tiny
%% code
from pathlib import Path
from IPython.display import display

with open({log!r}, "a") as log:
    log.write("ran\\n")
answer = Path({source!r}).read_text()
display({{"text/plain": answer}}, raw=True, metadata={{"values": {{"answer": answer}}}})
%% md
The answer is {{value}}`answer`.
"""


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A refreshed chapter, which quotes the one number in a library of one file."""
    source, path = tmp_path / "library" / "answer", tmp_path / "tiny.ipynb"
    source.parent.mkdir()
    source.write_text("41")
    monkeypatch.delenv("CELLSIZE_STORED_OUTPUTS", raising=False)
    monkeypatch.setattr(contents, "LIBRARY", source.parent)
    monkeypatch.setattr(kept, "FOLDER", tmp_path / "runs")
    text = CHAPTER.format(log=str(tmp_path / "log"), source=str(source))
    nbformat.write(draft.from_text(text), path)
    nbformat.write(runs.published(path), path)
    return path


def page(path):
    return myst_form.convert(runs.published(path), path.stem).cells[-1].source


def times_run(path):
    return path.with_name("log").read_text().count("ran")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def nbval(path, pytester):
    path.with_name("conftest.py").write_text((ROOT / "notebooks/conftest.py").read_text())
    options = "--nbval", "--import-mode=importlib", "--rootdir", path.parent
    return pytester.runpytest_inprocess(*options, path).parseoutcomes()


def test_the_site_and_nbval_share_one_run(tiny, pytester):
    assert nbval(tiny, pytester)["passed"] == 1
    edit(tiny, "The answer is", "It is")
    assert page(tiny) == "It is 41."
    assert times_run(tiny) == 1


def test_after_a_change_to_the_library_the_site_is_right_and_nbval_fails(tiny, pytester):
    (contents.LIBRARY / "answer").write_text("42")
    assert page(tiny) == "The answer is 42."
    assert nbval(tiny, pytester)["failed"] == 1
    assert times_run(tiny) == 2


def test_a_change_to_a_cell_or_a_package_runs_the_chapter_again(tiny, monkeypatch):
    edit(tiny, ".read_text()", ".read_text()[::-1]")
    assert page(tiny) == "The answer is 14."
    monkeypatch.setattr(kept.sys, "version", "another")
    page(tiny)
    assert times_run(tiny) == 3


def test_a_wrong_stored_output_fails_nbval(tiny, pytester):
    edit(tiny, '41"', '40"')
    assert nbval(tiny, pytester)["failed"] == 1


def test_a_number_typed_over_fails_the_rules_and_never_reaches_the_site(tiny):
    def stale():
        return [p for p in rules.problems(contents.read(tiny), "tiny") if "stale" in p]

    assert not stale()
    edit(tiny, ">41<", ">40<")
    assert stale()
    assert page(tiny) == "The answer is 41."


def test_a_number_that_no_cell_computes_is_refused(tiny):
    edit(tiny, 'data-value=\\"answer', 'data-value=\\"guess')
    with pytest.raises(markup.ChapterError, match="guess"):
        page(tiny)
