"""What every chapter must have, and the settings for publishing."""

import re
from types import SimpleNamespace

import export
import extension
import markup
import nbformat
import pytest
import rules
import yaml

import cellsize_lib as cs
from tests.support import ROOT

CHAPTERS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}


def tagged(chapter, tag):
    return [cell for cell in chapter.cells if tag in cell.metadata.get("tags", [])]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_keeps_the_rules(name):
    assert rules.problems(CHAPTERS[name], name) == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_handout_has_no_solutions_outputs_or_markup(name):
    handout = export.standalone(CHAPTERS[name], solutions=False)
    nbformat.validate(handout)
    text = "\n".join(cell.source for cell in handout.cells)
    assert not any(cell.get("outputs") for cell in handout.cells)
    assert not re.search(r"\{\w+(:\w+)?\}`|```\{", text)
    assert not any(
        cell.source[-60:] in text
        for cell in tagged(CHAPTERS[name], "solution")
        if cell.cell_type == "markdown"
    )
    assert not tagged(handout, "solution")


def test_only_formulas_that_are_referred_to_have_numbers():
    text = "\n".join(cell.source for chapter in CHAPTERS.values() for cell in chapter.cells)
    assert set(markup.equations()) == set(re.findall(r'data-eq="([\w-]+)"', text))


def test_buttons_appear_only_with_an_address(monkeypatch):
    config = SimpleNamespace(html_theme_options={"repository_url": "", "launch_buttons": {}})
    monkeypatch.delenv("CELLSIZE_REPOSITORY", raising=False)
    extension.add_buttons(None, config)
    assert config.html_theme_options == {"repository_url": "", "launch_buttons": {}}
    monkeypatch.setenv("CELLSIZE_REPOSITORY", "https://example.org/book")
    extension.add_buttons(None, config)
    assert config.html_theme_options["use_source_button"]
    assert config.html_theme_options["launch_buttons"]["binderhub_url"]


def test_the_files_for_publishing_agree_with_the_project():
    steps = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())["jobs"]["build"][
        "steps"
    ]
    for target in (step["run"].removeprefix("make ") for step in steps if "run" in step):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    assert steps[-1]["with"]["path"] == "_build/html"
    pins = (
        ROOT / ".binder" / (ROOT / ".binder/requirements.txt").read_text().split()[1]
    ).read_text()
    assert "jupyterlab==" in pins and "-e ." in pins
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == cs.__version__
