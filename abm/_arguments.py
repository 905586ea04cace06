"""Checks on the arguments of public functions that no scenario key checks."""

import math

import numpy as np

from abm._errors import InputError


def whole_number(name: str, given: object, least: int, most: float = math.inf) -> int:
    """`given` as an int. It may be a float or NumPy's, as a row of a table yields."""
    if isinstance(given, float | np.floating) and given.is_integer():
        given = int(given)
    if isinstance(given, int | np.integer) and not isinstance(given, bool):
        given = int(given)
        if least <= given <= most:
            return given
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    raise InputError(f"{name}: must be a whole number {span}, not {given!r}.")
