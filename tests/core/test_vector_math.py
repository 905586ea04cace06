"""The compiled exp and log, in vectorized loops, against mpmath over their whole ranges."""

import mpmath
import numba
import numpy as np
import pytest

from abm._compiled import vector_math
from abm._compiled.intrinsics import inline

mpmath.mp.prec = 120
RNG = np.random.default_rng(0)


@inline
def escape(x):
    return vector_math.escape_and_attack(x)[0]


@inline
def attack(x):
    return vector_math.escape_and_attack(x)[1]


@numba.njit(error_model="numpy")
def loop(function, values, others):
    out = np.empty_like(values)
    for i in range(values.size):
        out[i] = function(values[i], *others)
    return out


def mapped(function, values, *others):
    return loop(function, np.array(values, dtype=float), others)


def spread(low, high):
    """Evenly over the magnitudes, evenly over the range, and densely where reductions switch."""
    seams = np.concatenate(
        [
            np.log(2) * np.arange(0.5, 40),
            np.sqrt(2) * 2.0 ** np.arange(-5, 9),
            np.sqrt(2) * 2.0 ** np.arange(5) - 1,
            [1],
        ]
    )
    near = (seams[:, None] * (1 + np.array([-1e-3, -1e-9, -2e-16, 3e-16, 1e-9, 1e-3]))).ravel()
    values = np.concatenate(
        [np.geomspace(low, high, 2500), RNG.uniform(low, high, 1500), RNG.uniform(0, 3, 1500), near]
    )
    return values[(values >= low) & (values <= high)]


def both_signs(high):
    return np.concatenate([-spread(1e-300, high), spread(1e-300, high)])


@pytest.mark.parametrize(
    ("function", "exact", "values"),
    [
        (vector_math.exp, mpmath.exp, both_signs(708)),
        (escape, lambda x: mpmath.exp(-x), spread(1e-300, 708)),
        (attack, lambda x: -mpmath.expm1(-x), spread(1e-300, 1e300)),
        (vector_math.log, mpmath.log, spread(2.3e-308, 1e300)),
        (vector_math.log1p, mpmath.log1p, spread(1e-300, 1e300)),
        (vector_math.sin, mpmath.sin, both_signs(np.pi / 2)),
    ],
    ids=["exp", "escape", "attack", "log", "log1p", "sin"],
)
def test_relative_error_is_below_the_stated_bound(function, exact, values):
    ours, theirs = (
        mapped(function, values).tolist(),
        [exact(mpmath.mpf(x)) for x in values.tolist()],
    )
    assert all(abs(a - b) <= 5e-16 * abs(b) for a, b in zip(ours, theirs, strict=True))


@pytest.mark.parametrize("b", [1.0, 1.0001, 1.2, 1.4427, 1.7, 1.9999, 37.3, 1e100])
def test_the_log_of_a_ratio_is_as_accurate(b):
    # Its reduction depends on where both numbers lie between powers of two.
    tops = b * spread(1e-200, 1e199)
    ours = mapped(vector_math.log1p_ratio, tops, b).tolist()
    theirs = [mpmath.log1p(mpmath.mpf(a) / b) for a in tops.tolist()]
    assert all(abs(a - b) <= 5e-16 * b for a, b in zip(ours, theirs, strict=True))


def test_the_ends_are_exact():
    assert mapped(vector_math.exp, [0, -709, -1e300, -np.inf]).tolist() == [1, 0, 0, 0]
    assert mapped(attack, [0, 709, np.inf]).tolist() == [0, 1, 1]
    assert mapped(vector_math.log1p, [0, np.inf]).tolist() == [0, pytest.approx(np.log(1e300))]
    assert mapped(vector_math.log1p_ratio, [0, np.inf], 1.0).tolist() == [
        0,
        pytest.approx(np.log(1e300)),
    ]
    assert mapped(vector_math.log1p_ratio, [0, 1], np.inf).tolist() == [0, pytest.approx(1e-300)]
