"""What a study yields: claims, each with a computed verdict, and figures."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, TypeAlias

from numpy.typing import ArrayLike

from experiments._studies.targets import Target

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Verdict(StrEnum):
    """Our result agrees with the claim, with a stated correction of it, or with neither."""

    REPRODUCED = "reproduced"
    CORRECTED = "corrected"
    NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement, put to the test.

    Attributes:
        text: What is measured.
        source: Where `target` comes from: the paper, a closed form, or independent code.
        correction: What should stand in place of a target that is wrong.
        expected: The verdict that a sound installation comes to.
    """

    text: str
    source: str
    target: Target
    ours: ArrayLike
    correction: Target | None = None
    expected: Verdict = Verdict.REPRODUCED
    note: str = ""

    @property
    def verdict(self) -> Verdict:
        if self.target.met_by(self.ours):
            return Verdict.REPRODUCED
        if self.correction and self.correction.met_by(self.ours):
            return Verdict.CORRECTED
        return Verdict.NOT_REPRODUCED

    @property
    def shown(self) -> str:
        """Our result as text."""
        return (self.correction or self.target).show(self.ours)


@dataclass(frozen=True)
class Exhibit:
    """A figure. Its `name` is that of its file."""

    name: str
    figure: "Figure"
    caption: str


Findings: TypeAlias = Iterator[Claim | Exhibit]


def published(text: str, target: Target, ours: ArrayLike, *, note: str = "") -> Claim:
    """A claim that the paper makes."""
    return Claim(text=text, source="paper", target=target, ours=ours, note=note)


def mistaken(text: str, target: Target, ours: ArrayLike, *, right: Target, note: str) -> Claim:
    """A claim of the paper that is known to be wrong, with what is `right`."""
    return Claim(
        text=text,
        source="paper",
        target=target,
        ours=ours,
        correction=right,
        expected=Verdict.CORRECTED,
        note=note,
    )


def unexplained(text: str, target: Target, ours: ArrayLike, *, note: str) -> Claim:
    """A claim of the paper that its equations are not known to give."""
    expected = Verdict.NOT_REPRODUCED
    return Claim(text=text, source="paper", target=target, ours=ours, expected=expected, note=note)


def closed_form(text: str, target: Target, ours: ArrayLike, *, note: str = "") -> Claim:
    """A result that follows from the equations by algebra."""
    return Claim(text=text, source="closed form", target=target, ours=ours, note=note)


def independent(text: str, target: Target, ours: ArrayLike, *, note: str = "") -> Claim:
    """A number that the paper does not print, from a separate program for its equations."""
    return Claim(text=text, source="independent code", target=target, ours=ours, note=note)
