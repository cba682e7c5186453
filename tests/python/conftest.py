import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def source():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def two_ways(source):
    """Node c hears a well enough, but better through b."""
    return source / "tests/install/two-ways.toml"


@pytest.fixture
def program():
    return lambda *arguments: subprocess.run(["talkaround", *arguments], capture_output=True,
                                             text=True)
