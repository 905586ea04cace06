"""What a worker is asked to do, and what it answers."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from abm._errors import InputError, SimulationError
from abm._parameters.streams import Streams
from abm._results.outcomes import Outcomes
from abm._scenario.documents import Document, assign, to_plain
from abm._scenario.scenario import Scenario

FAILED = "failed"

_QUICK_SECONDS = 0.05
_SEEDS = 9 * 10**10  # few enough digits for a spreadsheet to show them all


class Point(NamedTuple):
    """One of an experiment's scenarios, by its place among them, with some keys changed."""

    changes: Mapping[str, Any]
    scenario: int = 0


class Task(NamedTuple):
    """A run to be done: a replicate of the point at `place` in a design."""

    place: int
    replicate: int
    point: Point


class Row(NamedTuple):
    """A run that has ended."""

    place: int
    replicate: int
    status: str
    reason: str
    last_step: int | None
    outcomes: Outcomes
    notes: Sequence[str] = ()


def failure(task: Task, reason: str) -> Row:
    return Row(task.place, task.replicate, FAILED, reason, None, {})


def seed_of(seed: int, replicate: int) -> int:
    """A replicate's own seed, which is all that `cotesia run` needs to repeat it.

    It does not depend on the point, so that all points meet the same luck.
    """
    return Streams(seed, 0).key("replicates") % _SEEDS + replicate if replicate else seed


@dataclass
class Job:
    """The scenarios of an experiment, with paths relative to `folder`."""

    documents: Sequence[Document]
    folder: Path
    seed: int
    _latest: tuple[Point, Scenario] | None = None
    _is_quick: bool = False

    def do(self, task: Task) -> Row:
        from abm._model import IPMModel  # a parent that only hands out runs never loads Mesa
        from abm._results.runs import run

        try:
            scenario, seed = self._scenario(task.point), seed_of(self.seed, task.replicate)
            model = IPMModel(scenario, rng=seed, threads=1)
            began = time.monotonic()
            # Measuring the pace anew would take a tenth of a small run's time.
            done = run(model, first_call=max(scenario.steps, 1) if self._is_quick else 1)
            self._is_quick = time.monotonic() - began < _QUICK_SECONDS
            model._engine.close()
            if done.stopped_by:
                raise done.stopped_by
        except (InputError, SimulationError) as error:
            return failure(task, " ".join(str(error).split()))
        except Exception as error:  # one run's fault must not cost the others
            return failure(task, f"{type(error).__name__}: {error}")
        return Row(
            task.place, task.replicate, done.status, "", done.steps, done.outcomes, done.notes
        )

    def _scenario(self, point: Point) -> Scenario:
        if self._latest is None or self._latest[0] is not point:
            document = to_plain(self.documents[point.scenario])
            for key, value in point.changes.items():
                assign(document, key, value)
            self._is_quick = False  # its map may be far larger
            self._latest = point, Scenario.from_dict(document, folder=self.folder)
        return self._latest[1]
