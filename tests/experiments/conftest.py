import pytest

from experiments._findings.base import Findings


@pytest.fixture
def no_report(monkeypatch):
    """Drawing takes longer than the runs of most tests."""
    monkeypatch.setattr(Findings, "_save", lambda self: None)
