import pytest

from mixeda.grids import timings


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder. Code is not tried, which takes a process each time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(timings, "_tried", lambda kind, cells, seconds=0: [{}] * len(cells))
    return tmp_path
