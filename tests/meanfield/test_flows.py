import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.integrate import DOP853, Radau, solve_ivp
from scipy.special import lambertw

import meanfield as mf
from meanfield import Attack, Control, Flow, Host, Parasitoid
from meanfield._crossing import SAMPLES, fit, value

IPM = {"host_survival": 0.5, "parasitoid_survival": 0.8, "release": 2}
DOUBLING = Host(mf.Exponential(rate=math.log(2)))


def crossing(threshold, **keys):
    return Control(timing="on-crossing", threshold=threshold, **keys)


def pulse_times(flow, start):
    return [float(pulse.time) for pulse in flow._stepped(flow.start(start)).pulses]


@pytest.mark.parametrize("rate", [0.7, 200, 1e7])
def test_logistic_growth_however_stiff(rate):
    (hosts,) = Flow(Host(mf.Logistic(rate=rate, capacity=50))).run([1], steps=4)
    assert hosts == approx(50 / (1 + 49 * np.exp(-rate * np.arange(5))), rel=1e-9)


def test_lotka_volterra_keeps_its_first_integral_through_deep_troughs(lotka_volterra):
    hosts, enemies = lotka_volterra(step_length=5).run([1000, 9], steps=40)
    integral = 0.05 * hosts - 0.6 * np.log(hosts) + 0.1 * enemies - 0.9 * np.log(enemies)
    assert hosts.min() < 1e-30
    assert integral == approx(integral[0], rel=1e-9)


def test_several_species_with_switching_and_a_superpredator():
    def by_hand(t, y):
        a, b, p, q = y
        search_a, search_b = 0.1 * 2 * a / (a + b), 0.2 * 2 * b / (a + b)
        busy = 1 + 0.3 * (search_a * a + search_b * b)
        ap, bp = search_a * a * p / busy, search_b * b * p / busy
        bq = 0.02 * b / (1 + 0.1 * b) * b * q
        return [
            a * (1 - a / 40) - ap,
            0.5 * b - bp - bq,
            0.5 * ap + 0.25 * bp - (0.3 + 0.2 * math.exp(-0.1 * t)) * p,
            bq - 0.4 * q,
        ]

    flow = Flow(
        Host(mf.Logistic(rate=1, capacity=40), name="a"),
        Host(mf.Exponential(rate=0.5), name="b"),
        Parasitoid(
            Attack(rate={"a": 0.1, "b": 0.2}, handling_time=0.3, switching=1),
            name="p",
            conversion={"a": 0.5, "b": 0.25},
            mortality=0.3,
            superpredator=mf.Superpredator(density=2, rate=0.1, decay=0.1),
        ),
        Parasitoid(Attack(rate={"b": 0.02}, type=3, saturation=0.1), name="q", mortality=0.4),
        step_length=2,
    )
    start = [10, 5, 2, 1]
    expected = solve_ivp(by_hand, (0, 20), start, t_eval=range(0, 21, 2), rtol=1e-10, atol=1e-14).y
    np.testing.assert_allclose(flow.run(start, steps=10), expected, rtol=1e-7)


def test_nothing_lives_without_capacity_or_without_prey():
    ladybird = Parasitoid(Attack(rate=1), growth=mf.Leslie(rate=0.3, hosts_needed=2))
    flow = Flow(Host(mf.Logistic(rate=1, capacity=0)), ladybird)
    assert flow.run([5, 5], steps=1)[:, 1].tolist() == [0, 0]


def test_pulses_come_at_their_exact_times():
    flow = Flow(DOUBLING, crossing(8, host_survival=0.25), step_length=7.5)
    assert pulse_times(flow, [1]) == approx([3, 5, 7], abs=1e-11)


def test_a_start_at_the_threshold_and_crossings_at_the_censuses_open_each_step():
    flow = Flow(DOUBLING, crossing(8, host_survival=0.5))
    state, times = flow.start([8]), []
    for step in range(6):
        patch = flow._stepped(state, step)
        state = patch.state()
        times += [step + float(pulse.time) for pulse in patch.pulses]
        assert state == approx([8])
    assert times == list(range(6))


@pytest.mark.parametrize(("margin", "pulses"), [(1e-3, 1), (1e-8, 1), (-1e-8, 0)])
@pytest.mark.parametrize("step_length", [5, 6.3, 8])
def test_a_crossing_that_only_just_clears_the_threshold(
    lotka_volterra, margin, pulses, step_length
):
    # From H = 6 at P = r/a, the first integral gives the peak: u·exp(−u) is the same, u = H/12.
    peak = -12 * lambertw(-0.5 * math.exp(-0.5), -1).real
    flow = lotka_volterra(crossing(peak * (1 - margin)), step_length=step_length)
    assert len(pulse_times(flow, [6, 9])) == pulses


def test_a_control_too_weak_to_bring_the_hosts_down_acts_once_a_step():
    flow = Flow(DOUBLING, crossing(8, host_survival=0.9))
    assert flow.run([20], steps=2)[0] == approx([20, 36, 64.8])


def test_a_release_that_turns_the_hosts_back_acts_again_when_they_return():
    enemy = Parasitoid(Attack(rate=1), conversion=0, mortality=1)
    flow = Flow(Host(mf.Exponential(rate=1)), enemy, crossing(8, release=2), step_length=2)
    # The hosts are back when t = 2·(1 − exp(−t)).
    assert pulse_times(flow, [8, 0]) == approx([0, 2 + lambertw(-2 * math.exp(-2)).real])


def test_a_threshold_on_the_sum_of_two_hosts_or_on_one():
    hosts = DOUBLING, Host(mf.Exponential(rate=math.log(4)), name="fast")
    for watch, threshold in ((None, 8 + 64), ("host", 8)):
        flow = Flow(*hosts, crossing(threshold, watch=watch, host_survival=0), step_length=9)
        assert pulse_times(flow, [1, 1]) == approx([3], abs=1e-10)


def test_each_model_of_an_array_has_its_own_crossings(lotka_volterra):
    thresholds = np.array([3.0, 7, 10, 1000])
    together = lotka_volterra(crossing(thresholds, **IPM)).run([4, 2], steps=6)
    for i, threshold in enumerate(thresholds):
        alone = lotka_volterra(crossing(threshold, **IPM)).run([4, 2], steps=6)
        np.testing.assert_allclose(together[..., i], alone, rtol=1e-8)


def test_an_explosion_that_cannot_be_followed_is_a_message(lotka_volterra):
    with pytest.raises(mf.IntegrationError, match="stiff or explode"):
        lotka_volterra(r=200, a=1e90).run([1e90, 1e90], steps=1)


def test_an_enemy_that_never_appears_is_not_tried_on_hosts_that_escape(lotka_volterra):
    assert mf.attractor(lotka_volterra(r=0.3), [1e4, 0]).kind == "unbounded"


def test_a_trace_jumps_at_each_pulse():
    flow = Flow(DOUBLING, crossing(8, host_survival=0.25), step_length=2.5)
    times, (hosts,) = mf.trace(flow, [1], steps=2)
    jump = np.flatnonzero(np.diff(hosts) < -1)[0]
    assert [*times[jump : jump + 2], *hosts[jump : jump + 2]] == approx([3, 3, 8, 2])
    assert hosts[:jump] == approx(2 ** times[:jump])


def test_tang_and_chekes_orbit_at_the_threshold(lotka_volterra):
    flow = lotka_volterra(crossing(10, **IPM))
    orbit = mf.threshold_orbit(flow, [4, 2])
    assert (orbit.period, orbit.pulses) == (approx(1.35608469, abs=1e-8), 1)
    assert orbit.before == approx({"host": 10, "parasitoid": 3.37138945}, abs=1e-8)
    assert orbit.after == approx({"host": 5, "parasitoid": 0.8 * 3.37138945 + 2}, abs=1e-8)


def test_there_is_no_orbit_at_a_threshold_that_is_never_reached(lotka_volterra):
    with pytest.raises(mf.NotApplicableError, match="do not settle"):
        mf.threshold_orbit(lotka_volterra(crossing(100, **IPM)), [10, 10], steps=20)


@pytest.mark.parametrize(
    ("rates", "center"),
    [
        ((0.9, 0.1, 0.6, 0.5), (12, 9)),  # Battel et al., Fig. 1
        ((1.34, 0.1, 0.5, 0.9), (50 / 9, 13.4)),  # Falqueto and Araújo, Figs. 1 to 6
        ((1, 0.05, 1.5, 1), (30, 20)),
        ((1, 0.1, 1, 1), (10, 10)),
        ((1.6, 0.02, 0.8, 0.4), (100, 80)),
        ((1.6, 0.02, 1.6, 0.4), (200, 80)),
        ((1.2, 0.01, 1.6, 0.4), (400, 120)),
    ],
)
def test_the_published_centers(lotka_volterra, rates, center):
    origin, inner = mf.equilibria(lotka_volterra(**dict(zip("ramc", rates, strict=True))))
    assert (origin.kind, inner.kind, inner.stable) == ("saddle", "center", False)
    assert list(inner.state.values()) == approx(center)
    assert inner.eigenvalues[0] == approx(1j * math.sqrt(rates[0] * rates[2]))


def test_the_period_of_battels_cycle(lotka_volterra):
    """The `falqueto` study holds five more periods as closely."""
    flow = lotka_volterra(r=0.9, a=0.1, m=0.6, c=0.5, step_length=2)
    found = mf.attractor(flow, (10, 10), steps=64)
    assert (found.kind, found.period, found.lyapunov) == ("cycle", approx(8.579191, abs=1e-8), 0)


def test_a_capacity_damps_the_cycle_as_in_battel_fig_2(lotka_volterra):
    found = mf.attractor(lotka_volterra(capacity=25), [10, 10])
    assert (found.kind, found.densities[:, -1]) == ("point", approx([12, 4.68]))
    assert found.lyapunov == approx(-0.9 * 12 / 25 / 2)


def test_rosenzweig_macarthur_loses_stability_at_its_hopf_point():
    # Half saturation A = 10, and the superpredator raises the mortality to 0.3: H* = 10.
    birds = mf.Superpredator(density=1, rate=0.1)
    attack = Attack(rate=0.1, handling_time=1)
    enemy = Parasitoid(attack, conversion=0.6, mortality=0.2, superpredator=birds)

    def build(capacity):
        return Flow(Host(mf.Logistic(rate=1, capacity=capacity)), enemy, step_length=3)

    inner = [mf.equilibria(build(capacity))[-1] for capacity in (29.99, 30, 30.01)]
    assert [point.kind for point in inner] == ["stable focus", "center", "unstable focus"]
    assert inner[1].state == approx({"host": 10, "parasitoid": 40 / 3})
    fates = mf.bifurcation(build, [8.0, 25, 40], [20, 5], steps=240, keep=180).fates
    assert fates.kind.tolist() == ["point", "point", "cycle"]
    assert fates.lyapunov[2] == 0
    assert fates.persists["parasitoid"].tolist() == [False, True, True]


def test_the_equilibrium_of_holling_tanner():
    ladybird = Parasitoid(
        Attack(rate=3, handling_time=0.03), growth=mf.Leslie(rate=0.3, hosts_needed=22)
    )
    inner = mf.equilibria(Flow(Host(mf.Logistic(rate=2, capacity=200)), ladybird))[-1]
    # 2·(1 − H/200)·(1 + 0.09·H) = 3·H/22
    hosts = max(np.roots([-0.0009, 0.17 - 3 / 22, 2]))
    assert inner.state == approx({"host": hosts, "parasitoid": hosts / 22})


@pytest.mark.parametrize("count", [1, 10_000])
def test_the_tolerance_holds_for_the_root_mean_square_over_an_array_of_models(count):
    """That is SciPy's norm. Its worst case is one lively model among still ones."""
    rates = np.where(np.arange(count) == 0, 8.0, 0.0)
    flow = Flow(Host(mf.Logistic(rate=rates, capacity=1)), tolerance=1e-9)
    errors = flow.run([0.01], steps=1)[0, 1] * (1 + 99 * np.exp(-rates)) - 1
    assert np.sqrt(np.mean(errors**2)) < 1e-9


@pytest.mark.parametrize("solver", [DOP853, Radau])
def test_eight_samples_give_the_whole_curve_of_a_solvers_step(solver):
    """The search for crossings relies on interpolants of degree 7 at most."""
    stepper = solver(lambda t, y: np.cos(3 * t) * y, 0, [1.0], 2, first_step=2, rtol=1e3, atol=1e3)
    stepper.step()
    half, between = stepper.t / 2, np.linspace(-1, 1, 41)
    curve = stepper.dense_output()
    fitted = fit(curve(half + half * SAMPLES)[None])
    assert value(fitted, between)[0] == approx(curve(half + half * between)[0], rel=1e-11)
