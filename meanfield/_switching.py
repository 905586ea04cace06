"""Switching: a parasitoid turns to whichever of its hosts is commoner."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from meanfield._values import Value, ratio, total


def preferences(hosts: Mapping[str, Value], switching: Value) -> dict[str, Value]:
    """The factor n·H^s / Σ H^s on the search rate for each of n hosts; 1 where all are absent."""
    # Relative to the commonest host, the powers can neither overflow nor all vanish.
    commonest = reduce(np.maximum, hosts.values())
    weights = {h: ratio(density, commonest, 1.0) ** switching for h, density in hosts.items()}
    mean = total(weights.values()) / len(weights)
    return {host: weight / mean for host, weight in weights.items()}
