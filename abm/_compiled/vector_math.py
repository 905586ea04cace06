"""exp and log as inlined polynomials. The library's versions would stop a loop from vectorizing.

Each has a relative error below 5e-16. The coefficients are Chebyshev fits on the reduced range.
"""

import math

from abm._compiled.intrinsics import (
    from_bits,
    inline,
    multiply_add,
    polynomial,
    shift_right,
    to_bits,
)

# ln 2 in two parts, the first short enough for an exact product with any exponent.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
_LOG2_E = 1 / math.log(2)

# Adding 1.5·2⁵² rounds a float to a whole number, and leaves that number in its lowest bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = 0x4338000000000000
_ONE_BITS = 0x3FF0000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD

# (eʳ − 1 − r) / r² for |r| ≤ ½ ln 2
_EXP = (
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-05,
    2.7557268459997064e-06,
    2.7620088445409746e-07,
    2.510038549551032e-08,
)
# (2 atanh(s) − 2s) / s³ in powers of s², for |s| ≤ 3 − 2√2
_LOG = (
    0.666666666666667,
    0.3999999999989938,
    0.28571428626031065,
    0.2222221112572281,
    0.18182889786191042,
    0.15331699633543858,
    0.14616721179861816,
)
# The same for |s| ≤ 0.2004
_WIDER_LOG = (
    0.6666666666666694,
    0.3999999999932942,
    0.2857142883808729,
    0.22222182532088167,
    0.1818462332258564,
    0.15283384827563226,
    0.15121379435701898,
)
# sin(x) / x in powers of x², for |x| ≤ π/2
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))

_UNDERFLOW = -709.0  # its power of two has no exponent left, and is exactly 0
_OVERFLOW = 709.0
_HUGE = 1e300


@inline
def _split_exp(x: float) -> tuple[float, float]:
    """(s, m) such that eˣ = s·(1 + m), where s is a power of two. x must not pass 709."""
    x = x if x > _UNDERFLOW else _UNDERFLOW
    rounded = multiply_add(x, _LOG2_E, _ROUNDER)
    twos = rounded - _ROUNDER
    r = multiply_add(twos, -_LN2_LOW, multiply_add(twos, -_LN2_HIGH, x))
    return from_bits((to_bits(rounded) + 1023) << 52), multiply_add(r * r, polynomial(r, _EXP), r)


@inline
def exp(x: float) -> float:
    """eˣ. It is 0 below 2e-308, and levels off at e⁷⁰⁹ so that a product with 0 stays 0."""
    scale, rest = _split_exp(x if x < _OVERFLOW else _OVERFLOW)
    return multiply_add(scale, rest, scale)


@inline
def escape_and_attack(hazard: float) -> tuple[float, float]:
    """e^(−hazard) and its complement, each accurate however near 0 it is, for hazard ≥ 0."""
    scale, rest = _split_exp(-hazard)
    return multiply_add(scale, rest, scale), multiply_add(-scale, rest, 1.0 - scale)


@inline
def _exponent(x: float) -> tuple[float, float]:
    """(n, 2⁻ⁿ) such that x·2⁻ⁿ lies between √½ and √2."""
    biased = shift_right(to_bits(x) + (_ONE_BITS - _ROOT_HALF_BITS), 52)
    return from_bits(_ROUNDER_BITS + biased) - (_ROUNDER + 1023), from_bits((2046 - biased) << 52)


@inline
def _join_log(twos: float, f: float) -> float:
    """ln(2ⁿ·(1 + f)), with ln(1 + f) = 2 atanh(s) = f − s·f + O(s³) for s = f / (2 + f)."""
    s = f / (2.0 + f)
    squared = s * s
    near_one = multiply_add(s, multiply_add(squared, polynomial(squared, _LOG), -f), f)
    return multiply_add(twos, _LN2_HIGH + _LN2_LOW, near_one)


@inline
def log(x: float) -> float:
    """ln x, for x from 2.3e-308 to 1e300."""
    twos, scale = _exponent(x)
    return _join_log(twos, x * scale - 1.0)


@inline
def log1p(x: float) -> float:
    """ln(1 + x) for x ≥ 0, accurate near 0. It levels off at x = 1e300."""
    x = x if x < _HUGE else _HUGE
    twos, scale = _exponent(1.0 + x)
    return _join_log(twos, multiply_add(x, scale, scale - 1.0))


@inline
def log1p_ratio(a: float, b: float) -> float:
    """ln(1 + a/b) for a ≥ 0 and b ≥ 1, in one division where `log1p` would take two.

    Each levels off at 1e300.
    """
    a, b = a if a < _HUGE else _HUGE, b if b < _HUGE else _HUGE
    # A float's bits are its log₂ to within 0.0861, so b·2ⁿ is within a factor 1.502 of a + b.
    twos = shift_right(to_bits(a + b) - to_bits(b) + (1 << 51), 52)
    near = from_bits(to_bits(b) + (twos << 52))
    s = (a + (b - near)) / ((b + near) + a)
    squared = s * s
    rest = multiply_add(s * squared, polynomial(squared, _WIDER_LOG), s + s)
    return multiply_add(from_bits(_ROUNDER_BITS + twos) - _ROUNDER, _LN2_HIGH + _LN2_LOW, rest)


@inline
def sin(x: float) -> float:
    """sin x, for |x| ≤ π/2."""
    return x * float(polynomial(x * x, _SIN))
