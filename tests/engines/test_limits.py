"""Whole insects approach densities, and agents agree with counts. Neither does with a rate 5 % off.

Each test of agreement fails by chance once in 10,000.
"""

from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from abm import IPMModel
from tests.core.scenarios import scenario, stepped

FALSE_ALARM = 1e-4
RATES = {
    "hosts.pest.growth.factor": 2.5,
    "hosts.pest.growth.capacity": 26,
    "hosts.pest.dispersal.fraction": 0.5,
    "parasitoids.wasp.attack.rate": 0.08,
    "parasitoids.wasp.conversion": 0.9,
    "parasitoids.wasp.dispersal.fraction": 0.7,
    "controls.ipm.host_survival": 0.8,
    "controls.ipm.parasitoid_survival": 0.9,
}
# These move the densities too little to be seen in as few agents as a test has time for.
SUBTLE_RATES = {
    "parasitoids.wasp.attack.handling_time": 0.1,
    "parasitoids.wasp.attack.aggregation": 1.5,
    "parasitoids.wasp.survival": 0.2,
    "controls.ipm.release": 0.7,
}


def case(engine, changes, off=None):
    rates = RATES | SUBTLE_RATES
    if off:
        rates[off] *= 1.05
    pest = {"initial": 1, "growth": {"model": "ricker"}}
    return scenario({"engine": engine, "hosts.pest": pest} | rates | changes)


# Limit 3

UNEVEN = {
    "steps": 5,
    "space.shape": [6, 6],
    "hosts.pest.initial": {"value": 40, "at": [[1, 2]], "elsewhere": 10},
    "parasitoids.wasp.initial": 4,
}


@cache
def scaled_errors(area, off=None):
    """Each replicate's root mean square distance from the density engine, times √area."""
    limit = stepped(case("density", UNEVEN)).density
    whole = case("counts", UNEVEN | {"space.patch_area": area, "seed": round(area)}, off)
    runs = (stepped(whole, replicate=i).density for i in range(25))
    return [np.sqrt(area * np.mean([(run[s] - limit[s]) ** 2 for s in limit])) for run in runs]


def error_falls_as_the_root_of_area(off=None):
    """The p-value that the scaled error is the same over eight orders of magnitude."""
    errors = (np.log(scaled_errors(area, off)) for area in (1e2, 1e6, 1e10))
    return stats.f_oneway(*errors).pvalue


def test_counts_approach_density_with_an_error_that_falls_as_the_root_of_area():
    assert error_falls_as_the_root_of_area() > FALSE_ALARM


@pytest.mark.parametrize("off", RATES | SUBTLE_RATES)
def test_counts_with_a_rate_off_by_5_percent_do_not(off):
    assert error_falls_as_the_root_of_area(off) < FALSE_ALARM


# Limit 4


@cache
def pairs(count):
    """Islands of two patches, with all the insects on the first: each island is a replicate."""
    graph = nx.Graph((2 * i, 2 * i + 1) for i in range(count))
    nx.set_node_attributes(graph, {node: node % 2 for node in graph}, "class")
    return {
        "steps": 2,
        "space": {"network": graph, "patch_area": 2},
        "hosts.pest.initial": {"by_class": {"0": 30}},
        "parasitoids.wasp.initial": {"by_class": {"0": 10}},
        "controls.ipm.threshold": 12,
    }


@cache
def censuses(engine, islands, off=None):
    """A row for each island, and a column for each step, species and patch, and their sum."""
    model, columns = IPMModel(case(engine, pairs(islands), off)), []
    while model.running:
        model.step()
        for density in model.density.values():
            first, second = density.reshape(-1, 2).T
            columns += [first, second, first + second, first - second]
    return np.array(columns).T


def agents_agree_with_counts(off=None):
    """The least p-value, times their number, of tests of each mean, spread and whole law."""
    agents, counts = censuses("agents", 2000), censuses("counts", 20_000, off)
    tests = [stats.ttest_ind(agents, counts, equal_var=False).pvalue]
    tests.append(stats.levene(agents, counts, center="mean", axis=0).pvalue)
    tests.append(stats.ks_2samp(agents, counts, method="asymp").pvalue)
    return np.min(tests) * np.size(tests)


def test_agents_and_counts_agree_in_distribution():
    assert agents_agree_with_counts() > FALSE_ALARM


@pytest.mark.parametrize("off", RATES)
def test_agents_and_counts_with_a_rate_off_by_5_percent_do_not(off):
    assert agents_agree_with_counts(off) < FALSE_ALARM
