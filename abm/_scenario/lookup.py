"""What a scenario holds under a dotted key."""

from collections.abc import Mapping
from typing import Any

from abm._schema.declaration import Section


def value_under(scenario: Section, parts: list[str]) -> Any:
    """The value, given or by default, under the parts of a key; or None."""
    value: Any = scenario
    for part in parts:
        holder = vars(value) if isinstance(value, Section) else value
        if isinstance(holder, tuple):
            holder = {str(i): item for i, item in enumerate(holder)}
        value = holder.get(part) if isinstance(holder, Mapping) else None
    return value
