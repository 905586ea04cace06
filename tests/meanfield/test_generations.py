import math
import pickle
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import meanfield as mf
from meanfield import Attack, Control, Generations, Host, Parasitoid

DOUBLING = Host(mf.Exponential(factor=2))
STEADY = Host(mf.Exponential(factor=1))
shares = st.floats(0, 1)
densities = st.floats(0, 1e3)


def after_one(model, start):
    return model.run(start, steps=1)[:, 1]


def test_importing_it_loads_nothing_heavy():
    code = "import sys, meanfield; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])


@pytest.mark.parametrize(
    ("growth", "expected"),
    [
        (mf.Exponential(rate=math.log(3)), 3),
        (mf.Logistic(factor=4, capacity=200), 3),
        (mf.Logistic(factor=4, capacity=40), 0),
        (mf.Ricker(factor=4, capacity=100), 2),
        (mf.Ricker(factor=0.5, capacity=100), 0.5),
        (mf.Hassell(factor=3, capacity=100), 1.5),
        (mf.Hassell(factor=9, capacity=100, exponent=2), 2.25),
        (mf.Hassell(factor=0.5, capacity=100), 0.5),
        (mf.Hassell(factor=1e9, capacity=100, exponent=0.01), 2**0.01),
        *((model(factor=4, capacity=0), 0) for model in (mf.Logistic, mf.Ricker, mf.Hassell)),
    ],
)
def test_the_offspring_of_each_of_50_hosts(growth, expected):
    assert growth.offspring(50.0) == approx(expected, rel=1e-13)


def test_nicholson_bailey_with_handling_as_in_battel_fig_4():
    model = Generations(DOUBLING, Parasitoid(Attack(rate=0.1, handling_time=0.1)))
    assert after_one(model, [25, 10]) == approx([22.466, 13.767], abs=5e-4)
    assert mf.attractor(model, [25, 10]).kind == "extinction"


def test_type_3_searches_less_where_hosts_are_few():
    attack = Attack(rate=0.02, type=3, saturation=0.1, handling_time=1)
    # a = 0.02·10 / 2 = 0.1, and x = 0.1·4 / (1 + 0.1·10).
    assert after_one(Generations(STEADY, Parasitoid(attack)), [10, 4])[0] == approx(
        10 * math.exp(-0.2)
    )


@pytest.mark.parametrize("k", [None, 0.6, 1e6])
@pytest.mark.parametrize("wasps", [1e-200, 1e-30, 1e-9, 1.0, 300.0])
def test_both_shares_are_accurate_at_any_risk(k, wasps):
    with mpmath.workdps(260):
        x = mpmath.mpf(wasps)
        escape = mpmath.exp(-x) if k is None else (1 + x / k) ** -mpmath.mpf(k)
        expected = [float(escape), float(1 - escape)]
    model = Generations(STEADY, Parasitoid(Attack(rate=1, aggregation=k)))
    assert after_one(model, [1, wasps]) == approx(expected, rel=1e-13, abs=0)


@given(densities, densities, densities, densities, st.floats(0, 5))
def test_every_host_escapes_or_becomes_a_parasitoid(a, b, p, q, switching):
    model = Generations(
        Host(STEADY.growth, name="a"),
        Host(STEADY.growth, name="b"),
        Parasitoid(Attack(rate={"a": 0.1, "b": 0.3}, switching=switching), name="p"),
        Parasitoid(Attack(rate=0.2, handling_time=0.5, aggregation=0.7), name="q"),
    )
    after = after_one(model, [a, b, p, q])
    assert after.min() >= 0
    assert after.sum() == approx(a + b)


def test_two_hosts_with_switching_and_two_parasitoids_by_hand():
    attack = Attack(rate=0.1, handling_time={"a": 2}, switching=1)
    model = Generations(
        Host(STEADY.growth, name="a"),
        Host(STEADY.growth, name="b"),
        Parasitoid(attack, name="p", conversion={"a": 1, "b": 2}),
        Parasitoid(Attack(rate={"b": 0.2}, aggregation=1), name="q", survival=0.5),
    )
    # p searches for a at 0.15 and for b at 0.05, and is busy for 1 + 0.15·2·30 = 10.
    by_p, by_q = 0.05, math.log(2)
    taken_a, taken_b = 30 * (1 - math.exp(-0.15)), 10 * (1 - math.exp(-by_p - by_q))
    to_p = taken_b * by_p / (by_p + by_q)
    expected = [30 - taken_a, 10 - taken_b, taken_a + 2 * to_p, taken_b - to_p + 2.5]
    assert after_one(model, [30, 10, 10, 5]) == approx(expected)


def test_two_halves_of_a_parasitoid_are_the_whole():
    host, attack = Host(mf.Ricker(rate=1, capacity=100)), Attack(rate=0.03)
    whole = Generations(host, Parasitoid(attack), Control(every=3, release=2))
    halves = Generations(
        host,
        Parasitoid(attack, name="p"),
        Parasitoid(attack, name="q"),
        Control(every=3, release=1),
    )
    hosts, p, q = halves.run([20, 2, 2], steps=40)
    np.testing.assert_allclose([hosts, p + q], whole.run([20, 4], steps=40), rtol=1e-11)


@pytest.mark.parametrize(
    ("calendar", "steps"),
    [({"start": 2, "every": 3, "stop": 8}, [2, 5, 8]), ({"at": [0, 7]}, [0, 7]), ({"at": []}, [])],
)
def test_a_calendar(calendar, steps):
    (hosts,) = Generations(STEADY, Control(host_survival=0.5, **calendar)).run([1], steps=12)
    assert np.flatnonzero(np.diff(hosts)).tolist() == steps


def test_each_control_sees_the_result_of_the_one_before():
    sprays = [Control(threshold=threshold, host_survival=0.5) for threshold in (40, 21, 20)]
    assert after_one(Generations(STEADY, *sprays), [40]) == [10]


def test_a_threshold_counts_the_parasitized_and_competition_comes_before_the_spray():
    spray = Control(timing="after-parasitism", threshold=50, host_survival=0.5)
    wasp = Parasitoid(Attack(rate=math.log(5)))
    model = Generations(Host(mf.Logistic(factor=4, capacity=200)), wasp, spray)
    assert after_one(model, [50, 1]) == approx([3 * 10 * 0.5, 40])


def test_the_rare_die_out_at_the_census():
    model = Generations(Host(mf.Exponential(factor=0.5), extinct_below=1))
    assert model.run([4], steps=3)[0].tolist() == [4, 2, 1, 0]


def test_a_model_of_arrays_is_each_of_its_models():
    def build(threshold, factor):
        host = Host(mf.Ricker(factor=factor, capacity=100), resistance=mf.Resistance(frequency=0.1))
        ipm = Control(threshold=threshold, host_survival=0.4, release=2, sterile=1)
        return Generations(host, Parasitoid(Attack(rate=0.04)), ipm)

    thresholds, factors = np.array([0.0, 20, 500]), np.array([2.0, 3])
    together = build(thresholds[:, None], factors).run([5, 1], steps=15)
    for i, j in np.ndindex(3, 2):
        alone = build(thresholds[i], factors[j]).run([5, 1], steps=15)
        np.testing.assert_allclose(together[..., i, j], alone, rtol=1e-11)


def test_only_the_unbounded_runs_of_an_array_end():
    (hosts,) = Generations(Host(mf.Exponential(factor=np.array([1, 1e60])))).run([1], steps=3)
    np.testing.assert_array_equal(hosts.T, [[1, 1, 1, 1], [1, 1e60, np.nan, np.nan]])


@given(st.floats(0.001, 0.999), shares, st.floats(0, 0.9), shares, st.floats(0.01, 1))
def test_resistance_follows_the_textbook_recursion(p, dominance, cost, protection, survival):
    locus = mf.Resistance(frequency=p, dominance=dominance, cost=cost, protection=protection)
    model = Generations(Host(DOUBLING.growth, resistance=locus), Control(host_survival=survival))
    ss, rs, rr = (
        (survival + h * protection * (1 - survival)) * (1 - h * cost) for h in (0, dominance, 1)
    )
    state, hosts = model.start([10]), 10
    for _ in range(5):
        mean = p * p * rr + 2 * p * (1 - p) * rs + (1 - p) ** 2 * ss
        p, hosts = (p * p * rr + p * (1 - p) * rs) / mean, 2 * mean * hosts
        state = model.step(state)
        assert [model.resistance(state)["host"], *model.densities(state)] == approx([p, hosts])


def test_resistance_protects_the_parasitized_but_only_from_the_controls_it_is_against():
    host = Host(STEADY.growth, resistance=mf.Resistance(frequency=1, against=["old"]))
    sprays = [
        Control(name=name, timing="after-parasitism", host_survival=i, parasitized_survival=i)
        for name, i in (("old", 0.1), ("new", 0.5))
    ]
    model = Generations(host, Parasitoid(Attack(rate=math.log(2))), *sprays)
    assert after_one(model, [8, 1]) == approx([2, 2])


def test_kniplings_table_of_sterile_releases():
    model = Generations(Host(mf.Exponential(factor=5)), Control(sterile=9e6))
    assert model.run([1e6], steps=4)[0, 1:].round().tolist() == [500_000, 131_579, 9_480, 50]


def test_sterile_releases_add_up():
    releases = Control(sterile=10), Control(sterile=40, competitiveness=0.5)
    assert after_one(Generations(DOUBLING, *releases), [10]) == approx([5])


def blowflies(**food):
    return Generations(Host(mf.ReadshawCuff(adult_food=500, **food)))


def test_the_range_of_romaos_blowflies():
    food = np.array([50_000, 500, 50, 5.0])
    adults = blowflies(food_per_egg=food).run([100], steps=4000)[0, 2000:]
    assert adults.min(axis=0) == approx([307, 307, 421, 0], rel=0.005)
    assert adults.max(axis=0) == approx([6718, 6718, 4081, 0], rel=0.005)


@pytest.mark.parametrize(("delay", "days"), [(10, 28), (15, 38)])
def test_the_period_of_romaos_blowflies(delay, days):
    adults = blowflies(food_per_egg=500, delay=delay).run([100], steps=3000)[0, 1000:]
    rises = np.flatnonzero(np.diff(1 * (adults > adults.mean())) > 0)
    assert np.diff(rises).mean() == approx(days, abs=1)


def test_blowflies_first_cycle_between_survivals_of_50_and_55_percent():
    models = (blowflies(food_per_egg=500, adult_survival=s) for s in (0.5, 0.55))
    assert [mf.equilibria(model)[-1].stable for model in models] == [True, False]


def test_larval_food_is_shared_among_the_eggs():
    # 100 adults lay 10 eggs each, which get 52.5 mg each.
    model = blowflies(larval_food=52_500, delay=0)
    assert after_one(model, [100]) == approx([80 + 1000 * (1 - 1 / math.e)])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: mf.Ricker(factor=2, rate=1, capacity=1), "one of factor and rate"),
        (lambda: Generations(DOUBLING, DOUBLING), "name of its own"),
        (lambda: Generations(DOUBLING, [Control()]), "made of"),
        (lambda: Generations(DOUBLING, Control(timing="on-crossing")), "not one of"),
        (lambda: Generations(DOUBLING, Control(host_survival={"hots": 0})), '"hots"'),
        (lambda: Generations(DOUBLING, Parasitoid(Attack(rate=1), mortality=1)), "Flow"),
        (lambda: Generations(DOUBLING).run([1, 2], steps=1), "one density for each"),
        (lambda: Generations(DOUBLING).run([-1], steps=1), "0 or more"),
        (lambda: mf.Flow(Host(mf.Ricker(rate=1, capacity=1))), "continuous time"),
        (lambda: mf.Flow(DOUBLING, Control(sterile=1)), "Generations"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_steps_listed_in_an_array_are_a_calendar_and_not_a_rate():
    model = Generations(DOUBLING, Control(at=np.array([0, 2]), host_survival=0.5))
    assert model.run([1], steps=4).tolist() == [[1, 1, 2, 2, 4]]


def test_a_users_own_growth_may_have_an_array_of_rates():
    class Saturating(mf.Growth):
        def __init__(self, factor):
            self.factor = factor

        def offspring(self, density):
            return self.factor / (1 + density)

    model = Generations(Host(Saturating(np.array([2.0, 3.0, 5.0]))))
    assert model.run([0.5], steps=60)[0, -1] == approx([1, 2, 4])


def every_other(step):
    return Generations(DOUBLING if step % 2 else STEADY)


def test_a_forced_model_can_be_sent_to_another_process():
    twin = pickle.loads(pickle.dumps(mf.Forced(every_other, period=2)))
    assert (twin.period, twin.run([1], steps=4).tolist()) == (2, [[1, 1, 2, 2, 4]])
