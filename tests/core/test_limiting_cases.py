"""The compiled lattice against the plain mean-field maps, over random scenarios."""

import numpy as np
from hypothesis import given, settings

from abm import IPMModel, Scenario, simulate
from tests.core.scenarios import TIMINGS, even_scenarios


def assert_agree(keys):
    lattice, mixed = (
        simulate(Scenario(**keys, engine=engine)).series for engine in ("density", "meanfield")
    )
    assert list(lattice) == list(mixed)
    for column in lattice:
        np.testing.assert_allclose(
            lattice[column][1:], mixed[column][1:], rtol=1e-9, atol=1e-200, err_msg=column
        )


@settings(max_examples=150)
@given(even_scenarios())
def test_an_even_lattice_is_one_patch(keys):
    assert_agree(keys)


@settings(max_examples=60)
@given(even_scenarios(timings=TIMINGS[1:]))
def test_full_global_dispersal_mixes_any_start(keys):
    for species in (*keys["hosts"].values(), *keys["parasitoids"].values()):
        species["initial"] = {"uniform": {"low": 0, "high": 30}}
        species["dispersal"] = {"fraction": 1, "kernel": "global"}
    assert_agree(keys)


@settings(max_examples=40)
@given(even_scenarios())
def test_nothing_goes_negative_or_nan_on_an_uneven_map(keys):
    keys["space"]["boundary"] = "absorbing"
    for species in (*keys["hosts"].values(), *keys["parasitoids"].values()):
        species["initial"] = {"normal": {"mean": 5, "sd": 40}}
    model = IPMModel(Scenario(**keys))
    while model.running:
        model.step()
        assert all((density >= 0).all() for density in model.density.values())
