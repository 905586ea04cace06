"""Whole insects go where the `density` engine sends their expectation, and none is lost."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from abm import IPMModel, Scenario, SimulationError
from tests.counts.laws import FALSE_ALARM, assert_follows

ISLAND = {"raster": str(Path(__file__).parents[1] / "cases" / "island.asc")}
SPOTTY = {"uniform": {"low": 0, "high": 1}}


def dispersed(space, initial, *, engine="counts", start=None, **dispersal):
    """The map before dispersal and after it."""
    pest = {
        "initial": initial,
        "growth": {"model": "exponential", "factor": 0},
        "dispersal": {"fraction": 0.6} | dispersal,
    }
    model = IPMModel(Scenario(steps=1, seed=1, engine=engine, space=space, hosts={"pest": pest}))
    if start is not None:
        model.density["pest"] = start
    maps = [model.density["pest"]]
    model.add_hook("dispersal", lambda model: maps.append(model.density["pest"]))
    model.step()
    return maps


def total(insects):
    return sum(map(int, insects[~np.isnan(insects)]))


@pytest.mark.parametrize("most", [3, 1e12])
@pytest.mark.parametrize("kernel", ["neighbors", "global"])
@pytest.mark.parametrize("boundary", ["reflecting", "periodic"])
@pytest.mark.parametrize("neighborhood", ["moore", "von-neumann"])
@pytest.mark.parametrize(
    "space", [ISLAND, {"shape": [1, 1]}, {"shape": [2, 1]}, {"shape": [37, 41]}]
)
def test_no_insect_is_lost(space, neighborhood, boundary, kernel, most):
    space = space | {"neighborhood": neighborhood, "boundary": boundary}
    before, after = dispersed(space, {"product": [SPOTTY, most]}, kernel=kernel, fraction=SPOTTY)
    assert total(after) == total(before)
    assert np.nanmin(after) >= 0
    assert not np.nansum(after % 1)


def test_no_insect_is_lost_from_a_pool_too_large_for_a_float():
    before, after = dispersed({"shape": [150, 200]}, 1e12 + 1, kernel="global", fraction=0.9)
    assert total(after) == total(before) > 2**54


@pytest.mark.parametrize("kernel", ["neighbors", "global"])
@pytest.mark.parametrize("boundary", ["reflecting", "periodic", "absorbing"])
@pytest.mark.parametrize("neighborhood", ["moore", "von-neumann"])
@pytest.mark.parametrize("space", [ISLAND, {"shape": [19, 31]}])
def test_the_mean_is_the_density_engines(space, neighborhood, boundary, kernel):
    space = space | {"neighborhood": neighborhood, "boundary": boundary}
    keys = {"kernel": kernel, "fraction": SPOTTY}
    before, after = dispersed(space, {"product": [SPOTTY, 1e12]}, **keys)
    _, expected = dispersed(space, 0, engine="density", start=before, **keys)
    # A sum of binomials varies less than a Poisson count, which 7 deviations hold but for 10⁻¹¹.
    assert np.nanmax(abs(after - expected) / np.sqrt(expected)) < 7


@pytest.mark.parametrize("insects", [30, 5000])
@pytest.mark.parametrize(("neighborhood", "ways"), [("moore", 8), ("von-neumann", 4)])
def test_the_shares_of_the_neighbors_are_multinomial(neighborhood, ways, insects):
    start = np.zeros((300, 300))
    start[1::3, 1::3] = insects
    _, after = dispersed({"shape": [300, 300], "neighborhood": neighborhood}, 0, start=start)
    around = after.reshape(100, 3, 100, 3).transpose(1, 3, 0, 2).reshape(9, -1)
    assert_follows(around[4], stats.binom(insects, 0.4))
    neighbors = [0, 1, 2, 3, 5, 6, 7, 8] if ways == 8 else [1, 3, 5, 7]
    for way in neighbors:
        assert_follows(around[way], stats.binom(insects, 0.6 / ways))
    for way in neighbors[1:]:
        assert_follows(around[neighbors[0]] + around[way], stats.binom(insects, 1.2 / ways))


def test_global_dispersal_is_multinomial():
    _, after = dispersed({"shape": [150, 200]}, 5, kernel="global", fraction=1)
    assert_follows(after, stats.binom(150_000, 1 / 30_000))
    rows = stats.chisquare(after.sum(axis=1)).pvalue
    assert FALSE_ALARM < rows < 1 - FALSE_ALARM  # neither too uneven nor too even


def test_insects_that_gather_past_the_limit_stop_the_run():
    with pytest.raises(SimulationError, match=r"hosts\.pest puts more"):
        dispersed({"shape": [3, 3]}, 9e12, fraction={"value": 0, "at": [[1, 1]], "elsewhere": 1})
