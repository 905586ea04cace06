import math

import pytest

from experiments._studies.findings import mistaken, published, unexplained
from experiments._studies.targets import Above, Below, Between, Digits, Near, Words


@pytest.mark.parametrize(
    ("target", "text", "meets", "misses"),
    [
        (Near(12, 9), "12, 9", [12.00001, 9], [12, 9.00001]),
        (Near(-200, within=0.05), "-200 ± 5 %", -209, -211),
        (Near(0), "0", 0, 1e-300),
        (Digits("2.10", "0.7882"), "2.10, 0.7882", [2.104, 0.78816], [2.10, 0.78826]),
        (Digits("28"), "28", 28.4, 28.6),
        (Between(0.5, 0.55), "0.5 to 0.55", [0.51, 0.54], [0.51, 0.55]),
        (Above(700), "above 700", 701, 700),
        (Below(1e-6), "below 1e-06", 0, 1e-6),
        (Words("point", "chaos"), "point, chaos", ["point", "chaos"], ["chaos", "point"]),
    ],
)
def test_a_target_says_what_it_checks(target, text, meets, misses):
    assert (str(target), target.met_by(meets), target.met_by(misses)) == (text, True, False)
    assert not target.met_by([])
    assert not target.met_by(math.nan)


@pytest.mark.parametrize("target", [Near(3, 3), Digits("3", "3"), Words("3", "3")])
def test_one_result_cannot_stand_for_two(target):
    assert not target.met_by(["3"])


@pytest.mark.parametrize(
    ("ours", "verdict"), [(10, "reproduced"), (30, "corrected"), (20, "not reproduced")]
)
def test_the_verdict_follows_the_result_and_not_the_expectation(ours, verdict):
    claim = mistaken("the center", Near(10), ours, right=Near(30), note="")
    assert (claim.verdict, claim.expected) == (verdict, "corrected")


def test_without_a_correction_a_claim_is_reproduced_or_not():
    assert published("the peak", Near(8000), 6718).verdict == "not reproduced"
    assert unexplained("the peak", Near(8000), 8000, note="").verdict == "reproduced"
