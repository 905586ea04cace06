"""What scouting finds, against its laws. A check fails by chance once in a million."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from abm import SimulationError, simulate
from tests.counts.laws import FALSE_ALARM, assert_follows, assert_mean
from tests.growers.test_growers import asked, farm

FIELDS = 3000
STRIPS = {"space": {"shape": [FIELDS, 4], "fields": [1, 4]}}


def inspections(densities, changes=None, **control):
    start = {"pest": np.broadcast_to(densities, (FIELDS, 4))}
    return [each[0] for each in asked(farm(STRIPS | (changes or {}), **control), start).values()]


def test_samples_are_different_patches_with_equal_chances():
    found = Counter(2 * each.density for each in inspections([1, 2, 4, 8], samples=2))
    assert set(found) == set(map(sum, combinations([1, 2, 4, 8], 2)))
    assert stats.chisquare(list(found.values())).pvalue > FALSE_ALARM


def test_a_field_with_too_few_patches_is_inspected_whole():
    assert {(i.density, i.samples) for i in inspections([1, 2, 4, 8], samples=9)} == {(3.75, 4)}


def test_counts_on_an_area_are_poisson():
    found = inspections(6, samples=3, sample_area=0.25, threshold=8)
    counts = np.array([each.density for each in found]) * 3 * 0.25
    assert_follows(counts.round(9), stats.poisson(4.5))
    assert [each.advises_treatment for each in found] == (counts.round(9) >= 6).tolist()


def test_a_vast_density_can_still_be_counted():
    assert inspections(1e90, sample_area=1)[0].density == pytest.approx(1e90)


def wald(mean, safe, damaging, most):
    """The exact chance to treat, and mean sample number, of Wald's test on Poisson counts."""
    totals = np.arange(600)
    going, treat, samples = (totals == 0) * 1.0, 0.0, 0.0
    for n in range(1, most + 1):
        samples += going.sum()
        going = np.convolve(going, stats.poisson.pmf(totals, mean))[: len(totals)]
        evidence = totals * np.log(damaging / safe) - n * (damaging - safe)
        limit = np.log(9) if n < most else 0
        treat += going[evidence >= limit].sum()
        going[np.abs(evidence) >= limit] = 0
    return treat, samples


@pytest.mark.parametrize("density", [8.5, 10, 11.5])
def test_a_sequential_plan_treats_and_samples_as_its_likelihood_ratio_says(density):
    plan = {"margin": 0.15, "max_samples": 40}
    found = inspections(density, sequential=plan, sample_area=0.2, threshold=10)
    treat, samples = wald(0.2 * density, 1.7, 2.3, 40)
    treated = sum(each.advises_treatment for each in found)
    assert stats.binomtest(treated, FIELDS, treat).pvalue > FALSE_ALARM
    assert_mean([each.samples for each in found], samples)


def test_each_field_has_the_plan_of_its_own_threshold_and_pays_for_its_samples():
    changes = {"space": {"shape": [1, 3], "fields": [1, 1]}, "hosts.pest.initial": 100}
    threshold = {
        "product": [
            {"value": 0, "at": [[0, 0]], "elsewhere": 1},
            {"value": 1000, "at": [[0, 2]], "elsewhere": 10},
        ]
    }
    keys = {"threshold": threshold, "sample_area": 1, "sample_cost": 3}
    table = simulate(farm(changes, sequential={"min_samples": 5}, **keys)).fields
    assert table[["treatments", "samples", "cost"]].to_numpy().tolist() == [
        [1, 0, 0],
        [1, 5, 15],
        [0, 5, 15],
    ]


def test_a_plan_that_cannot_be_made_says_why():
    with pytest.raises(SimulationError, match="Change sample_area"):
        simulate(farm(sequential={}, threshold=1e12, sample_area=1))
