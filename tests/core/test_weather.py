import datetime

import numpy as np
import pandas as pd
import pytest

from abm import InputError, Result, simulate
from tests.core.scenarios import scenario

MEANS = [12, 15, 30, 8, 10, 45, 11, 11, 13, 20]
DAYS = [datetime.date(2024, 2, 25) + datetime.timedelta(i) for i in range(len(MEANS))]
CLEAN = "date,mean\n" + "".join(f"{day},{mean}\n" for day, mean in zip(DAYS, MEANS, strict=True))
HEAT = {"degree_days": {"base": 10, "per_generation": 7}}


@pytest.fixture
def with_weather(tmp_path):
    def make(text=CLEAN, changes=None, steps=2, **weather):
        (tmp_path / "w.csv").write_text(text, encoding="utf-8")
        return scenario(changes, steps=steps, weather={"file": tmp_path / "w.csv", **weather})

    return make


def days_gone(result):
    return (result.series["date"] - result.series["date"][0]).dt.days.tolist()


def test_a_fixed_step_crosses_a_leap_day(with_weather, tmp_path):
    simulate(with_weather(days_per_step=3, start=DAYS[2]), out=tmp_path / "out")
    dates = Result.load(tmp_path / "out").series["date"]
    assert dates.dt.strftime("%F").tolist() == ["2024-02-27", "2024-03-01", "2024-03-04"]


def test_heat_is_carried_over_and_a_step_lasts_at_least_a_day(with_weather):
    # The heat adds up to 2, 7, 27, 27, 27, 62, 63, 64, 67, 77, against 7, 14, 21, 28, 35, …
    assert days_gone(simulate(with_weather(steps=6, **HEAT))) == [0, 2, 3, 4, 6, 7, 8]
    assert days_gone(simulate(with_weather(steps=1, warming=5, **HEAT))) == [0, 1]


@pytest.mark.parametrize("engine", ["meanfield", "density"])
def test_a_thermal_rate_is_the_mean_of_its_days(with_weather, engine):
    def curve(t):
        return np.where((t > 10) & (t < 35), t * (t - 10) * np.sqrt(np.abs(35 - t)), 0)

    daily = curve(np.array(MEANS) + 1.0) / curve(np.linspace(10, 35, 2_000_001)).max()
    changes = {
        "engine": engine,
        "hosts.pest.growth.factor": {"product": [4, {"thermal": {"min": 10, "max": 35}}]},
    }
    series = simulate(with_weather(changes=changes, steps=3, days_per_step=3, warming=1)).series
    np.testing.assert_allclose(
        series["pest"][1:], 8 * np.cumprod(4 * daily[:9].reshape(3, 3).mean(axis=1)), rtol=1e-9
    )


@pytest.mark.parametrize(
    ("header", "row", "order", "keys"),
    [
        (
            "Estação A701\n\nData;Temp. Mínima;Temp. Máxima",
            lambda d, t: f"{d:%d/%m/%Y};{t - 3},5;{t + 2},5",
            1,
            {},
        ),
        ("DATE,TAVG", lambda d, t: f"{d:%m/%d/%Y},{t * 1.8 + 32:.1f}", -1, {"unit": "F"}),
        ("when\tair", lambda d, t: f"{d}\t{t}", 1, {"date_column": "when", "mean_column": "air"}),
    ],
)
def test_other_spellings_give_the_same_run(with_weather, header, row, order, keys):
    thermal = {"hosts.pest.growth.factor": {"thermal": {"min": 5, "max": 50}}}
    clean = simulate(with_weather(changes=thermal, steps=6, **HEAT)).series
    text = "\n".join([header, *list(map(row, DAYS, MEANS))[::order]])
    pd.testing.assert_frame_equal(
        simulate(with_weather(text, thermal, 6, **HEAT, **keys)).series, clean, rtol=1e-12
    )


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            CLEAN.replace("2024-02-28,8\n", ""),
            {},
            "gap: it skips from 2024-02-27 to 2024-02-29 at row 5",
        ),
        (CLEAN.replace(",8\n", ",NA\n"), {}, "gap: row 5 has no temperature for 2024-02-28"),
        (CLEAN, {"steps": 4}, "ends too soon, on 2024-03-05, after 3 of the 4 steps"),
        (CLEAN, {"start": datetime.date(2020, 1, 1)}, "runs from 2024-02-25 to 2024-03-05"),
        (CLEAN.replace(",45", ",71"), {}, 'row 7.*looks like Fahrenheit. Set unit = "F"'),
        (CLEAN.replace(",45", ",25"), {"unit": "F"}, "looks like Celsius"),
        (CLEAN.replace(",45", ",-9999"), {}, "row 7: -9999 in mean is no temperature"),
        (CLEAN + "2024-02-26,3\n", {}, "row 12: 2024-02-26 is there twice"),
        ("date,mean\n01/02/2024,3\n02/02/2024,4\n", {}, "ambiguous.*date_order"),
        ("date,tmin,tmax\n2024-01-01,9,4\n", {}, "row 2: the minimum, 9, is above"),
        ("date,rain\n2024-01-01,9\n", {}, "The columns are date, rain. Set mean_column"),
    ],
)
def test_each_fault_names_its_cause(with_weather, text, keys, message):
    with pytest.raises(InputError, match=rf"weather: .*w\.csv.*{message}"):
        with_weather(text, days_per_step=3, **keys)


@pytest.mark.parametrize(
    ("year", "heat"), [(2012, 2335.0), (2013, 2656.9), (2014, 2875.3), (2015, 2951.15)]
)
def test_seattles_degree_days_fill_each_year(data, year, heat):
    """A generation that needs a year's published heat ends with the year's last warm day."""

    def end(per_generation):
        weather = {
            "file": data / "seattle-weather.csv",
            "start": datetime.date(year, 1, 1),
            "degree_days": {"base": 5.2, "per_generation": per_generation},
        }
        return simulate(scenario(weather=weather)).series["date"][1]

    new_year = pd.Timestamp(year + 1, 1, 1)
    assert end(heat - 0.005) <= new_year
    if year == 2015:
        with pytest.raises(InputError, match="ends too soon"):
            end(heat + 0.005)
    else:
        assert end(heat + 0.005) > new_year
