import math

import pytest
from pytest import approx  # noqa: PT013

import meanfield as mf
from meanfield import Attack, Control, Generations, Host, Parasitoid


def pulsed(release, *, every=3, threshold=0, **attack):
    return Generations(
        Host(mf.Ricker(rate=1, capacity=100)),
        Parasitoid(Attack(rate=0.25, **attack), survival=0.4),
        Control(
            every=every,
            threshold=threshold,
            host_survival=0.7,
            parasitoid_survival=0.9,
            release=release,
        ),
    )


def test_tang_and_chekes_longest_interval(lotka_volterra):
    for every in (1, 3):
        ipm = Control(every=every, host_survival=0.5, parasitoid_survival=0.8, release=2)
        assert mf.longest_interval(lotka_volterra(ipm)) == approx(1.07345097, abs=1e-8)
    assert mf.smallest_release(lotka_volterra(ipm, step_length=1.07345097 / 3)) == approx(2)


def test_the_smallest_release_in_generations_divides_eradication_from_persistence():
    assert mf.smallest_release(pulsed(0)) == approx(6.38735778, abs=1e-8)
    lost = [mf.attractor(pulsed(release), [5, 1]).lost for release in (6.3, 6.5)]
    assert lost == [(), ("host",)]


@pytest.mark.parametrize("release", [0.1, 3, 6.3, 6.4, 40])
def test_the_longest_interval_in_generations(release):
    def rate(q):
        wasps = release / (1 - 0.9 * 0.4**q)
        return (math.log(0.7) + q - 0.25 * wasps * (1 - 0.4**q) / 0.6) / q

    assert mf.invasion_rate(pulsed(release)) == approx(rate(3))
    expected = max((q for q in range(1, 100) if rate(q) < 0), default=0)
    assert mf.longest_interval(pulsed(release)) == expected


def test_no_release_eradicates_hosts_that_are_overlooked_when_rare():
    assert mf.smallest_release(pulsed(5, type=3)) == math.inf


def test_a_threshold_cannot_eradicate():
    with pytest.raises(mf.NotApplicableError, match="stops when the pest is rare"):
        mf.smallest_release(pulsed(5, threshold=20))


def test_the_sterile_release_below_which_the_pest_escapes():
    model = Generations(Host(mf.Exponential(factor=5)), Control(sterile=1, competitiveness=0.5))
    assert mf.smallest_sterile_release(model, [1e6]) == approx((5 - 1) * 1e6 / 0.5)


@pytest.mark.parametrize(("survival", "longest"), [(2.0**-7.5, 750), (0, math.inf)])
def test_an_interval_of_hundreds_of_generations(survival, longest):
    """Hosts double in 100.01 generations."""
    host = Host(mf.Exponential(factor=2 ** (1 / 100.01)))
    assert mf.longest_interval(Generations(host, Control(host_survival=survival))) == longest


def test_an_interval_past_the_search_is_told_as_such():
    model = Generations(Host(mf.Exponential(factor=1.0001)), Control(host_survival=0.5))
    with pytest.raises(mf.NotApplicableError, match="even at an interval of 1,000"):
        mf.longest_interval(model)
