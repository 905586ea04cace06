"""The sterile insect technique: a wild insect that mates with a sterile one has no offspring."""

from meanfield._values import Value, always, ratio


def fertile_share(wild: Value, sterile: Value) -> Value:
    """U / (U + c·S), for U wild insects and S sterile ones of competitiveness c.

    `sterile` is c·S, summed over the generation's releases.
    """
    return 1.0 if always(sterile, 0) else ratio(wild, wild + sterile, 1.0)
