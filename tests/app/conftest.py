import pytest

from abm import Scenario
from viz._app.session import Session

DOUBLING = {
    "steps": 10,
    "seed": 1,
    "space": {"shape": [3, 7]},
    "hosts": {"pest": {"initial": 10, "growth": {"model": "exponential", "factor": 2}}},
}


@pytest.fixture
def begin():
    """Starts a session on a preset, or on 3 × 7 patches where 10 hosts double on every step."""
    sessions = []

    def start(changes=None, *, preset=None, limits=None):
        scenario = Scenario.load(preset) if preset else Scenario(**DOUBLING)
        sessions.append(Session(scenario.updated(changes or {}), limits=limits))
        return sessions[-1]

    yield start
    for session in sessions:
        session.close()
