"""A key's value as the command line takes it."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from abm._files.networks.network import Network


def setting(value: object, *, quoted: bool = False) -> str:
    """A key's value as `--set` takes it."""
    if isinstance(value, str | Path):
        return json.dumps(str(value), ensure_ascii=False) if quoted else str(value)
    if isinstance(value, Mapping):
        pairs = (
            f"{setting(str(name), quoted=not str(name).isidentifier())} = "
            + setting(item, quoted=True)
            for name, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Sequence):
        return f"[{', '.join(setting(item, quoted=True) for item in value)}]"
    return f"network-{value.digest[:12]}" if isinstance(value, Network) else str(value).lower()
