"""Numbers as they read in a sentence."""

import math


def number(value: float | None) -> str:
    """Three significant digits, or all the whole ones up to a thousand million."""
    if value is None or math.isnan(value):
        return "unknown"
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{number(100 * share)} %"
