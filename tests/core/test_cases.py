"""The scenarios in tests/cases, against series from an independent implementation."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from abm import Scenario, simulate

CASES = {
    path.stem: path
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*.toml"))
    if "time" not in tomllib.loads(path.read_text())
}


def assert_matches(path, engine):
    expected = pd.read_csv(path.with_suffix(".csv"))
    series = simulate(Scenario.load(path, {"engine": engine})).series
    np.testing.assert_allclose(series[expected.columns], expected, rtol=1e-9, atol=0)


@pytest.mark.parametrize("name", CASES)
def test_density_matches(name):
    assert_matches(CASES[name], "density")


def test_the_real_crop_map_matches(data):
    assert_matches(data.parent / "cases" / "cropland.toml", "density")
