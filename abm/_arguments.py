"""Checks on the arguments of public functions that no scenario key checks."""

import math

from abm._errors import InputError
from abm._schema.leaves import native


def whole_number(name: str, given: object, least: int, most: float = math.inf) -> int:
    """`given` as an int. It may be a float or NumPy's, as a row of a table yields."""
    given = native(given)
    if type(given) is int and least <= given <= most:
        return given
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    raise InputError(f"{name}: must be a whole number {span}, not {given!r}.")
