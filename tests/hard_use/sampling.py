"""How many seeds a test tries: a few in CI, and twenty times as many with COTESIA_HARD_USE=20."""

import os

import pytest


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * int(os.getenv("COTESIA_HARD_USE", "1"))))
