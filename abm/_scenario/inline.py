"""A key's value as one line of TOML. Experiments store this text, so it must never change."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from abm._files.networks.network import Network

_BARE_KEY = re.compile(r"[A-Za-z0-9_]+")


def inline_toml(value: object, *, quoted: bool = False) -> str:
    """A value as `--set` takes it. Text that stands alone has no quotes, unless `quoted`."""
    if isinstance(value, str | Path):
        return json.dumps(str(value), ensure_ascii=False) if quoted else str(value)
    if isinstance(value, Mapping):
        pairs = (
            f"{inline_toml(str(name), quoted=not _BARE_KEY.fullmatch(str(name)))} = "
            + inline_toml(item, quoted=True)
            for name, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Sequence):
        return f"[{', '.join(inline_toml(item, quoted=True) for item in value)}]"
    return f"network-{value.digest[:12]}" if isinstance(value, Network) else str(value).lower()
