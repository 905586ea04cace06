import mpmath
import numpy as np
import pytest

from tests.core.scenarios import scenario, stepped

HOSTS = [0, 1e-30, 3, 200, 1e9]


def after(growth):
    changes = {"hosts.pest.growth": growth, "space.shape": [1, len(HOSTS)]}
    return stepped(scenario(changes), {"pest": [HOSTS]}).density["pest"][0]


@pytest.mark.parametrize("exponent", [0.001, 0.3, 1, 7, 10_000])
@pytest.mark.parametrize("factor", [0, 0.5, 1, 3, 5000])
def test_hassell_over_the_whole_range_of_its_exponent(factor, exponent):
    with mpmath.workdps(50):
        crowding = mpmath.mpf(max(factor, 1)) ** (1 / mpmath.mpf(exponent)) - 1
        expected = [float(h * factor / (1 + crowding * h / 200) ** exponent) for h in HOSTS]
    found = after({"model": "hassell", "factor": factor, "capacity": 200, "exponent": exponent})
    np.testing.assert_allclose(found, expected, rtol=1e-11)


def test_logistic_hosts_have_no_offspring_at_capacity():
    found = after({"model": "logistic", "factor": 3, "capacity": 200})
    np.testing.assert_allclose(found, [0, 3e-30, 9 * 0.985, 0, 0], rtol=1e-15)


@pytest.mark.parametrize("model", ["logistic", "ricker", "hassell"])
@pytest.mark.parametrize("factor", [0.5, 3])
def test_nothing_breeds_without_capacity(model, factor):
    assert not after({"model": model, "factor": factor, "capacity": 0}).any()
