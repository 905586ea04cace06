import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meanfield import briere, degree_days, generation_ends


@pytest.mark.parametrize(("low", "high"), [(10, 35), (0, 30), (-5, 20)])
def test_the_briere_curve_is_the_formula_scaled_to_peak_at_one(low, high):
    t = np.linspace(low, high, 200_001)
    formula = np.maximum(t * (t - low) * np.sqrt(high - t), 0)
    assert np.allclose(briere(t, low=low, high=high), formula / formula.max(), rtol=1e-8, atol=0)


def test_the_briere_curve_is_zero_outside_its_range_and_in_frost():
    assert briere([-20, -5, -2, 20, 50], low=-5, high=20).tolist() == [0] * 5


@pytest.mark.parametrize(("low", "high"), [(20, 20), (30, 10), (-10, -2)])
def test_an_empty_thermal_range_is_refused(low, high):
    with pytest.raises(ValueError, match="must be above"):
        briere(15, low=low, high=high)


@given(st.lists(st.integers(-10, 40), max_size=60), st.integers(1, 80))
def test_generations_end_as_a_day_by_day_tally_says(temperatures, needed):
    ends, tally = [], 0
    for day, temperature in enumerate(temperatures, start=1):
        tally += max(0, temperature - 5)
        if tally >= needed:
            ends.append(day)
            tally -= needed
    assert generation_ends(temperatures, base=5, per_generation=needed).tolist() == ends


def test_rounding_does_not_add_a_day():
    assert generation_ends([0.1] * 20, base=0, per_generation=1).tolist() == [10, 20]


def test_seattle_degree_days(data):
    with (data / "seattle-weather.csv").open() as file:
        days = list(csv.DictReader(file))
    mean = [(float(day["temp_min"]) + float(day["temp_max"])) / 2 for day in days]
    years = np.array([int(day["date"][:4]) for day in days])
    totals = [degree_days(mean, base=5.2)[years == year].sum() for year in range(2012, 2016)]
    assert totals == pytest.approx([2335.0, 2656.9, 2875.3, 2951.15])
