"""An answer as it travels to the page, where `unpack` in connection.js undoes this."""

import math
from typing import Any

import numpy as np


def packed(value: Any, buffers: list[bytes]) -> Any:
    """`value` as JSON can hold it. Arrays and bytes move to `buffers`, and leave their place."""
    if isinstance(value, dict):
        return {name: packed(item, buffers) for name, item in value.items()}
    if isinstance(value, list):
        return [packed(item, buffers) for item in value]
    if isinstance(value, np.ndarray | bytes):
        real = isinstance(value, np.ndarray) and value.dtype == np.float64
        buffers.append(value if isinstance(value, bytes) else value.tobytes())
        return {"$buffer": len(buffers) - 1, "real": real}
    return None if isinstance(value, float) and not math.isfinite(value) else value
