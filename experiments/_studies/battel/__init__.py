"""Battel, Moral and Godoy 2012: from Lotka–Volterra to Hassell's four ways to time a spray."""

from experiments._studies.battel import classics, insecticide, varying
from experiments._studies.findings import Findings


def findings() -> Findings:
    yield from classics.findings()
    yield from insecticide.findings()
    yield from varying.findings()
