import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import meanfield as mf
from meanfield import Attack, Control, Generations, Host, Parasitoid

START = [25, 10]


def logistic(factor):
    return Generations(Host(mf.Logistic(factor=factor, capacity=1)))


def may(factor, k, rate=0.02):
    return Generations(
        Host(mf.Exponential(factor=factor)), Parasitoid(Attack(rate=rate, aggregation=k))
    )


def states(model):
    return [list(point.state.values()) for point in mf.equilibria(model)]


def test_mays_equilibrium_and_determinant():
    origin, inner = mf.equilibria(may(4, 0.5))
    assert (origin.kind, origin.eigenvalues) == ("saddle", approx((4, 0)))
    assert inner.state == approx({"host": 500, "parasitoid": 375}, rel=1e-12)
    assert np.prod(inner.eigenvalues) == approx(0.625, abs=1e-9)


@settings(max_examples=15)
@given(st.floats(1.05, 20), st.floats(0.3, 0.98) | st.floats(1.02, 9), st.integers(-9, 5))
def test_mays_model_is_stable_only_below_a_k_of_one_in_any_unit(factor, k, power):
    _, inner = mf.equilibria(may(factor, k, 10.0**power))
    wasps = k * (factor ** (1 / k) - 1) / 10.0**power
    assert list(inner.state.values()) == approx([wasps / (1 - 1 / factor), wasps], rel=1e-9)
    assert inner.stable == (k < 1)


@pytest.mark.parametrize(("product", "kind", "period"), [(14, "point", None), (16, "cycle", 2)])
def test_prout_mcchesney_cycles_above_twice_e_squared(product, kind, period):
    growth = mf.ProutMcChesney(
        fecundity=2 * product, survival=0.5, fecundity_decline=0.001, survival_decline=0.002
    )
    model = Generations(Host(growth))
    _, flies = mf.equilibria(model)
    assert flies.state["host"] == approx(math.log(product / 2) / 0.003)
    assert flies.eigenvalues == approx((1 - math.log(product / 2),))
    found = mf.attractor(model, [200])
    assert (found.kind, found.period) == (kind, period)


def test_sterile_releases_make_two_equilibria_and_a_stable_zero():
    model = Generations(Host(mf.Logistic(factor=4, capacity=100)), Control(sterile=20))
    # 4·(1 − H/100)·H = H + 20
    low, high = sorted(np.roots([0.04, -3, 20]))
    assert states(model) == [[0], [approx(low)], [approx(high)]]
    assert [point.stable for point in mf.equilibria(model)] == [True, False, True]


@pytest.mark.parametrize(("threshold", "hosts"), [(40, [0, 50]), (70, [0]), (120, [0, 100])])
def test_an_equilibrium_counts_only_on_its_own_side_of_a_threshold(threshold, hosts):
    spray = Control(timing="before-parasitism", threshold=threshold, host_survival=0.5)
    model = Generations(Host(mf.Ricker(factor=4, capacity=100)), spray)
    assert np.ravel(states(model)) == approx(hosts)


def test_a_release_leaves_no_equilibrium_without_parasitoids():
    wasp = Parasitoid(Attack(rate=1), survival=0.5)
    model = Generations(Host(mf.Ricker(factor=2, capacity=100)), wasp, Control(release=3))
    assert states(model) == [approx([0, 3])]


def test_a_neutral_allele_gives_a_line_of_equilibria():
    host = Host(mf.Ricker(factor=2, capacity=100), resistance=mf.Resistance(frequency=0.1))
    *_, mixed = found = mf.equilibria(Generations(host))
    assert [point.isolated for point in found] == [True, True, True, False]
    assert (mixed.state["host"], mixed.kind) == (approx(100), "neutral")


def test_all_nine_equilibria_of_two_separate_pairs():
    parts = [Host(mf.Ricker(rate=1, capacity=100), name=name) for name in "ab"]
    parts += [Parasitoid(Attack(rate={name: 0.025}), name=f"on {name}") for name in "ab"]
    assert [point.stable for point in mf.equilibria(Generations(*parts))] == [False] * 8 + [True]


@pytest.mark.parametrize(
    ("case", "survival", "crowded", "point"),
    [
        (1, 0.8, False, (2.62740906, 0.78822272)),
        (2, 0.8, False, (2.10192725, 0.78822272)),
        (3, 0.8, False, (2.69830456, 0.80949137)),
        (2, 0.52, False, (1.112420, 0.042785)),
        (2, 0.8, True, (6.56046, 4.44078)),
        (3, 0.8, True, (8.72060, 4.69693)),
    ],
)
def test_the_points_of_battel_figs_5_7_and_8(hassell, case, survival, crowded, point):
    found = mf.attractor(hassell(case, survival, logistic=crowded), START)
    digits = len(str(point[1])) - 2
    assert (found.kind, found.densities[:, -1]) == ("point", approx(point, abs=0.51 * 10**-digits))
    assert (found.transient > 700) == (survival == 0.52)


@pytest.mark.parametrize("case", [1, 2, 3, 4])
def test_a_long_handling_time_lets_the_hosts_escape_in_every_case(hassell, case):
    found = mf.attractor(hassell(case, handling=1), START)
    assert (found.kind, found.lyapunov) == ("unbounded", None)


def test_parasitoids_level_off_as_the_hosts_escape(hassell):
    assert hassell(1, handling=1).run(START, steps=300)[1, -1] == approx(2.476552, abs=5e-7)


def test_the_host_cycle_of_battel_fig_8(hassell):
    found = mf.attractor(hassell(1, handling=1, logistic=True), START)
    assert (found.kind, found.period, found.lost) == ("cycle", 2, ("parasitoid",))
    assert sorted(found.densities[0]) == approx([102.6089, 159.8911], abs=5e-5)


def test_the_route_to_chaos_of_battel_fig_9(hassell):
    diagram = mf.bifurcation(
        lambda i: hassell(1, i, handling=1, logistic=True), [0.7, 0.8, 0.87, 0.95], START
    )
    assert diagram.fates.kind.tolist() == ["point", "cycle", "cycle", "chaos"]
    assert diagram.fates.period[1:3].tolist() == [2, 4]
    assert diagram.densities["host"][:, 0] == approx(200 * (1 - 1 / 2.8))
    assert (diagram.fates.lyapunov > 0).tolist() == [False, False, False, True]


def test_a_periodic_spray_forces_its_own_period_and_leaves_no_equilibrium(hassell):
    forced = mf.Forced(lambda t: hassell(2, 0.75 + 0.25 * math.cos(math.pi * t / 10)), period=20)
    assert mf.attractor(forced, START).period == 20
    with pytest.raises(mf.NotApplicableError, match="cycle of 20 steps"):
        mf.equilibria(forced)


def test_a_rare_spray_is_a_cycle_although_the_hosts_rest_in_between():
    model = Generations(*logistic(2).hosts, Control(every=150, host_survival=0.5))
    assert mf.attractor(model, [0.3]).period == 150


def test_a_control_that_stops_is_no_part_of_the_long_run():
    model = Generations(*logistic(2).hosts, Control(stop=3000, host_survival=0.8))
    found = mf.attractor(model, [0.3])
    assert (found.densities[0], found.transient // 100) == (approx([0.5]), 30)
    assert states(model) == [[0], [approx(0.5)]]


@pytest.mark.parametrize(
    ("factor", "kind", "period", "exponent"),
    [
        (0.999, "extinction", None, math.log(0.999)),
        (2.5, "point", None, math.log(0.5)),
        (2.9999, "point", None, math.log(0.9999)),
        (3.2, "cycle", 2, math.log(4 + 2 * 3.2 - 3.2**2) / 2),
    ],
)
def test_the_logistic_map_against_its_closed_forms(factor, kind, period, exponent):
    found = mf.attractor(logistic(factor), [0.3], steps=4000)
    assert (found.kind, found.period, found.lyapunov) == (kind, period, approx(exponent, abs=1e-8))


def test_chaos_at_the_top_of_the_logistic_map_doubles_errors():
    assert mf.lyapunov(logistic(4), [0.3], steps=3000) == approx(math.log(2), abs=0.005)
    assert mf.attractor(logistic(3.9), [0.3], steps=2000).kind == "chaos"
    assert mf.attractor(logistic(3.83), [0.3]).period == 3


def test_the_transient_of_a_steady_decline():
    # 0.5¹⁰ is the first power below 0.001.
    assert mf.attractor(Generations(Host(mf.Exponential(factor=0.5))), [7]).transient == 10


def test_slow_growth_is_not_taken_for_an_attractor():
    kinds = [
        mf.attractor(Generations(Host(mf.Exponential(factor=factor))), [1], steps=2000).kind
        for factor in (1.0001, 1.01)
    ]
    assert kinds == ["unsettled", "unbounded"]


def test_past_a_neimark_sacker_point_lies_a_closed_curve():
    model = Generations(Host(mf.Ricker(rate=1, capacity=100)), Parasitoid(Attack(rate=0.033)))
    assert mf.equilibria(model)[-1].kind == "unstable focus"
    found = mf.attractor(model, START, steps=4000)
    assert (found.kind, found.lyapunov) == ("closed curve", approx(0, abs=0.002))


def test_the_stability_map_of_mays_model_splits_at_a_k_of_one():
    k = np.array([0.4, 0.9, 0.99, 1.05, 2])
    found = mf.stability_map(may, [1.5, 2, 4], k, [60, 30])
    assert ((found.fates.kind == "point") == (k < 1)[:, None]).all()


def test_a_diagram_over_a_whole_number_and_over_the_start():
    def sprayed(every):
        return Generations(*logistic(2).hosts, Control(every=every, host_survival=0.8))

    assert mf.bifurcation(sprayed, [5, 2, 3], [0.3], steps=400).fates.period.tolist() == [5, 2, 3]
    sterile = Generations(Host(mf.Logistic(factor=4, capacity=100)), Control(sterile=20))
    diagram = mf.bifurcation(lambda _: sterile, [7.3, 7.5], lambda hosts: [hosts], steps=400)
    assert diagram.fates.kind.tolist() == ["extinction", "point"]


def test_nullclines_and_vector_field(lotka_volterra):
    plane = mf.phase_plane(lotka_volterra(capacity=25), np.linspace(0, 20, 5), np.linspace(0, 8, 3))
    hosts, enemies = plane.nullclines
    assert len(hosts) > 4
    assert hosts[:, 1] == approx(9 * (1 - hosts[:, 0] / 25))
    assert enemies[:, 0] == approx([12] * 3)
    assert plane.change[:, 1, 2] == approx([10 * (0.54 - 0.4), 4 * (0.5 - 0.6)])


def test_a_cobweb_climbs_between_the_map_and_the_diagonal():
    web = mf.cobweb(logistic(2), [0.25], steps=1)
    assert web.path.T.tolist() == [[0.25, 0.25], [0.25, 0.375], [0.375, 0.375]]
    assert web.curve[1] == approx(2 * web.curve[0] * (1 - web.curve[0]))
    with pytest.raises(mf.NotApplicableError, match="one species"):
        mf.cobweb(may(2, 0.5), START)
