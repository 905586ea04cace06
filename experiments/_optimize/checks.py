"""Trying the search's pick again, on seeds that the search never saw."""

from dataclasses import dataclass

import numpy as np

from abm._scenario.documents import split_key, to_plain
from abm._scenario.lookup import value_under
from experiments._design.axes import label
from experiments._optimize.trials import Trial, Trials
from experiments._runs.experiment import Experiment
from experiments._runs.folder import CHECKS
from experiments._runs.job import Point, Row
from experiments._runs.table import RunTable, measured
from experiments._statistics.intervals import means

AS_GIVEN = "as given"

_MOST_CHECKS = 5


def fresh_replicates(replicates: int) -> int:
    return max(5 * replicates, 20)


@dataclass(frozen=True)
class Checks:
    """`table` has two points for each of `checked`: the scenario as given, and then the trial."""

    checked: list[Trial]
    passed: bool
    table: RunTable


def check_on_fresh_seeds(experiment: Experiment, trials: Trials) -> Checks | None:
    """Check ever safer strategies until one holds, each on seeds of its own."""
    goal, count = trials.goal, fresh_replicates(experiment.replicates)
    checked: list[Trial] = []
    rows: list[Row] = []
    candidates, passed = trials.safe(), False
    while candidates and not passed and len(checked) < _MOST_CHECKS:
        trial, first = candidates[0], experiment.replicates + len(checked) * count
        pair = list(
            experiment.run([Point({}), trials.point(trial.place)], range(first, first + count))
        )
        rows += (row._replace(place=2 * len(checked) + row.place) for row in pair)
        checked.append(trial)
        injuries = np.array([[measured(row, goal.injury) for row in pair[count:]]])
        passed = not np.isnan(injuries).any() and bool(means(injuries).mean[0] <= goal.max_injury)
        # Its neighbors would fail as it did, so each miss skips further.
        candidates = candidates[3 ** len(checked) :] or candidates[1:][-1:]
    if not checked:
        return None

    def labels(place: int) -> list[float | str]:
        if place % 2 == 0:
            return [AS_GIVEN, *(_as_given(experiment, key) for key in trials.axes)]
        return [f"check {place // 2 + 1}", *trials.labels(checked[place // 2].number)]

    table = RunTable(experiment, ["strategy", *trials.axes], labels, rows, CHECKS, count)
    return Checks(checked, passed, table)


def _as_given(experiment: Experiment, key: str) -> float | str:
    scenario = experiment.scenarios[0]
    value = to_plain(value_under(scenario, split_key(key)))
    return label(experiment.inputs.relocated(value, scenario._folder))
