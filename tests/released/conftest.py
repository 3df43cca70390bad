import shutil

import pytest

from tests.support import RELEASED


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Work in a copy of the files that the release wrote."""
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "stored"))
