"""Scenarios in which nothing happens but dispersal."""

import numpy as np

from abm import IPMModel
from tests.core.scenarios import scenario

BOUNDARIES = ["reflecting", "absorbing", "periodic"]
KERNELS = ["gaussian", "exponential"]


def moving(space, *, engine="density", **dispersal):
    keys = {"hosts.pest.dispersal": {"fraction": 1} | dispersal, "hosts.pest.initial": 0}
    return scenario(keys | {"hosts.pest.growth.factor": 0}, space=space, engine=engine)


def dispersed(scenario, start, **options):
    """The map after one dispersal from `start`, with 0 where there is no patch."""
    model, maps = IPMModel(scenario, **options), []
    model.density["pest"] = start
    model.add_hook("dispersal", lambda model: maps.append(model.density["pest"].copy()))
    model.step()
    return np.nan_to_num(maps[0])


def point(shape, place, insects=1.0):
    start = np.zeros(shape)
    start[place] = insects
    return start


def total(insects):
    """Exact, however many there are."""
    return sum(map(int, np.ravel(insects)))
