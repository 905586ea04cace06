"""What the results of all experiments share: their runs, their means and their report."""

import shlex
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import ClassVar

import pandas as pd

from abm._results.outcomes import whether
from experiments._design.axes import Axes, Choices
from experiments._runs.experiment import Experiment
from experiments._runs.folder import REPORT, RUNS, SUMMARY, listed_versions
from experiments._runs.job import FAILED
from experiments._runs.survey import Survey
from experiments._runs.table import RunTable
from experiments._text.outcomes import meaning, titled, worded
from experiments._text.spreadsheet import write_csv
from viz._experiments.means import Band
from viz._report import Listing, Part, Report, Section, Table


def band_of(table: RunTable, outcome: str) -> Band:
    found = table.estimates(outcome)
    return Band(found.mean, found.low, found.high, table.happened(outcome) < 1)


def reported_outcomes(
    outcomes: str | Sequence[str] | None, survey: Survey, usual: Sequence[str]
) -> list[str]:
    """The outcomes to report: those asked for, or else the `usual` ones that are measured."""
    if not outcomes:
        return [name for name in usual if survey.outcomes.get(name)]
    names = [outcomes] if isinstance(outcomes, str) else list(dict.fromkeys(outcomes))
    for name in names:
        survey.require(name)
    return names


def vary_options(experiment: Experiment, axes: Axes) -> Iterator[str]:
    for key, axis in axes.items():
        if isinstance(axis, Choices):
            axis = Choices(
                experiment.inputs.relocated(axis.values, experiment.scenarios[0]._folder)
            )
        yield from ("--vary", f"{key}={axis}")


def outcome_options(outcomes: list[str]) -> list[str]:
    return [word for outcome in outcomes for word in ("--outcome", outcome)]


class Findings(ABC):
    """What an experiment found."""

    _kind: ClassVar[str]

    def __init__(self, table: RunTable, outcomes: list[str]) -> None:
        self._table = table
        self._outcomes = outcomes

    @property
    @abstractmethod
    def finding(self) -> str:
        """The answer, in words."""

    @property
    def seed(self) -> int:
        return self._table.experiment.seed

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, as in runs.csv."""
        return self._table.frame()

    def summary(self, outcome: str | None = None) -> pd.DataFrame:
        """A row for each combination: an outcome's `mean`, and its 95 % interval.

        For the step of an event, `happened` is the share of runs that saw it. The others count
        as their last step, so below 1 the mean is a lower bound.
        """
        outcome = outcome or self._outcomes[0]
        summary = self._table.settings().assign(**vars(self._table.estimates(outcome)))
        return (
            summary.assign(happened=self._table.happened(outcome)) if whether(outcome) else summary
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before trusting the finding."""
        return tuple(self._warnings())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.finding}>"

    def _warnings(self) -> Iterator[str]:
        table = self._table
        yield from table.notes
        if failed := table.statuses[FAILED]:
            yield (
                f"{failed:,} of {table.size:,} runs failed, and are left out of the means. "
                f"{RUNS} gives each reason. The first: {table.first_reason}"
            )
        if unbounded := table.statuses["unbounded"]:
            yield (
                f"In {unbounded:,} of {table.size:,} runs a density grew without bound, which "
                "ended the run. Where that happened, densities and totals have no mean."
            )
        if table.experiment.survey.injury_is_derived:
            yield (
                "The injury level is derived from each control's cost and kill, so it is not the "
                "same in all runs. Give economics.injury_level to compare injury."
            )
        for outcome in self._outcomes:
            if (table.happened(outcome) < 1).any():
                yield (
                    f"Some runs ended with no {outcome}. They count as their last step, so those "
                    "means are lower bounds. Raise steps to see more."
                )

    @abstractmethod
    def _sections(self) -> Iterator[Section]: ...

    @abstractmethod
    def _command(self) -> list[str]:
        """The words after `cotesia` that redo it, without the options that all commands share."""

    def _save(self) -> None:
        self._save_tables()
        experiment = self._table.experiment
        Report(
            title=": ".join(filter(None, (self._kind, experiment.scenarios[0].title))),
            finding=self.finding,
            warnings=self.warnings,
            sections=[*self._sections(), self._glossary()],
            redo=list(self._redo()),
        ).save(experiment.folder / REPORT)

    def _path(self, name: str) -> Path:
        return self._table.experiment.folder / name

    def _save_tables(self) -> None:
        table = self._table

        def rows(outcome: str) -> Iterator[list[object]]:
            columns = vars(table.estimates(outcome)).values()
            happened = table.happened(outcome) if whether(outcome) else [None] * table.points
            for place, cells in enumerate(zip(*columns, happened, strict=True)):
                yield [*table.labels(place), outcome, *cells]

        write_csv(
            self._path(SUMMARY),
            [*table.keys, "outcome", "mean", "low", "high", "runs", "happened"],
            (row for outcome in self._outcomes for row in rows(outcome)),
        )

    def _cells(
        self, outcome: str, places: Sequence[int], table: RunTable | None = None
    ) -> list[str]:
        table = table or self._table
        found, happened = table.estimates(outcome), table.happened(outcome)
        return [
            worded(outcome, found.mean[i], found.low[i], found.high[i], happened[i]) for i in places
        ]

    def _where(self, place: int) -> str:
        pairs = zip(self._table.keys, _texts(self._table.labels(place)), strict=True)
        return ", ".join(f"{key} = {value}" for key, value in pairs)

    def _means(self, places: Sequence[int], caption: str, table: RunTable | None = None) -> Table:
        table = table or self._table
        columns = [self._cells(outcome, places, table) for outcome in self._outcomes]
        return Table(
            [*table.keys, *map(titled, self._outcomes)],
            [
                [*_texts(table.labels(i)), *(cell.replace(" (", "\n(") for cell in cells)]
                for i, *cells in zip(places, *columns, strict=True)
            ],
            caption,
        )

    def _basis(self) -> str:
        count = self._table.experiment.replicates
        return (
            f"Means of {count:,} replicates, with 95 % intervals." if count > 1 else "One run each."
        )

    def _glossary(self) -> Section:
        rows = [[name, meaning(name)] for name in self._outcomes]
        return Section("What the outcomes mean", [Table(["outcome", "meaning"], rows)])

    def _redo(self) -> Iterator[Part]:
        experiment = self._table.experiment
        shared = ["--replicates", str(experiment.replicates), "--seed", str(self.seed)]
        yield Listing(
            shlex.join(["cotesia", *self._command(), *shared, "--out", "again"]),
            "In this report's folder, which holds a copy of every scenario and input file:",
        )
        yield f"The runs were made with {listed_versions(experiment.versions)}."
        yield f"To repeat a row of {RUNS}, give cotesia run its values with --set, and its seed."
        for name, text in experiment.texts.items():
            yield Listing(text, name, folded=True)
        if digests := experiment.inputs.digests:
            lines = (f"{digest}  {name}" for name, digest in digests.items())
            yield Listing("\n".join(lines), "The SHA-256 of each input file", folded=True)


def _texts(labels: Sequence[float | str]) -> list[str]:
    return [item if isinstance(item, str) else f"{item:.7g}" for item in labels]
