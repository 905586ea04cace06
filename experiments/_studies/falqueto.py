"""Falqueto and Araújo 2022: Lotka–Volterra cycles under six sets of rates."""

from typing import NamedTuple

import numpy as np

import meanfield as mf
from experiments._studies.findings import Findings, closed_form, independent, mistaken, published
from experiments._studies.sheet import portrait
from experiments._studies.targets import Near, Words


class Rates(NamedTuple):
    """Of one figure."""

    growth: float
    attack: float
    mortality: float
    conversion: float
    start: tuple[float, float]

    def model(self) -> mf.Flow:
        attack = mf.Attack(rate=self.attack)
        enemy = mf.Parasitoid(attack, conversion=self.conversion, mortality=self.mortality)
        return mf.Flow(mf.Host(mf.Exponential(rate=self.growth)), enemy)


FIGURES = {
    1: Rates(1.34, 0.1, 0.5, 0.9, (10, 10)),  # The paper gives no start for this one.
    2: Rates(1, 0.05, 1.5, 1, (20, 20)),
    3: Rates(1, 0.1, 1, 1, (5, 40)),
    4: Rates(1.6, 0.02, 0.8, 0.4, (30, 80)),
    5: Rates(1.6, 0.02, 1.6, 0.4, (150, 80)),
    6: Rates(1.2, 0.01, 1.6, 0.4, (300, 80)),
}
CENTERS = {3: (10, 10), 4: (100, 80), 5: (200, 80), 6: (400, 120)}
PERIODS = {2: 5.20757935, 3: 8.28723982, 4: 5.90863564, 5: 3.95169223, 6: 4.61577864}


def findings() -> Findings:
    points = {number: mf.equilibria(rates.model())[-1] for number, rates in FIGURES.items()}
    centers = {number: list(point.state.values()) for number, point in points.items()}
    yield published(
        "Figs. 1 to 6: the kind of equilibrium",
        Words("center"),
        sorted({point.kind for point in points.values()}),
    )
    yield closed_form(
        "Fig. 1: the center",
        Near(50 / 9, 13.4),
        centers[1],
        note="The text reads it off the figure as about 5 hosts and 14 parasitoids.",
    )
    yield mistaken(
        "Fig. 2: the center",
        Near(10, 10),
        centers[2],
        right=Near(30, 20),
        note="The text gives the center of Fig. 3. The paper's own formula gives (30, 20).",
    )
    for number, center in CENTERS.items():
        yield published(f"Fig. {number}: the center", Near(*center), centers[number])
    for number, period in PERIODS.items():
        cycle = mf.attractor(FIGURES[number].model(), FIGURES[number].start, steps=1600)
        target = Near(period, within=1e-8 / period)  # to its last decimal
        yield independent(f"Fig. {number}: the period", target, cycle.period or np.nan)

    for number, rates in FIGURES.items():
        caption = (
            f"Fig. {number}. Growth {rates.growth}, attack {rates.attack}, mortality "
            f"{rates.mortality} and conversion {rates.conversion}, from {rates.start}."
        )
        yield portrait(f"fig-{number}", caption, rates.model(), rates.start, steps=25)
