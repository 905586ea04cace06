"""Romão 2011: blowflies by the generation and by the day, and their ovaries under crowding."""

from experiments._studies.findings import Findings
from experiments._studies.romao import days, diagrams, generations, ovaries


def findings() -> Findings:
    yield from generations.findings()
    yield from days.findings()
    yield from diagrams.findings()
    yield from ovaries.findings()
