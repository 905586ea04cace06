"""A key's value as the command line takes it."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from abm._files.networks.network import Network
from abm._toml_value import toml_value

_BARE_KEY = re.compile(r"[A-Za-z0-9_]+")
_WORD = re.compile(r"[^\W\d][\w./-]*")


def setting(value: object, *, quoted: bool = False) -> str:
    """A key's value as `--set` takes it."""
    if isinstance(value, str | Path):
        return json.dumps(str(value), ensure_ascii=False) if quoted else str(value)
    if isinstance(value, Mapping):
        pairs = (
            f"{setting(str(name), quoted=not _BARE_KEY.fullmatch(str(name)))} = "
            + setting(item, quoted=True)
            for name, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Sequence):
        return f"[{', '.join(setting(item, quoted=True) for item in value)}]"
    return f"network-{value.digest[:12]}" if isinstance(value, Network) else str(value).lower()


def settings(values: Sequence[object]) -> str:
    """Values as `--vary` takes them. Words go without quotes if all can, as `none` must."""
    bare = all(
        _WORD.fullmatch(value) and toml_value(value) == value
        if isinstance(value, str)
        else not isinstance(value, Mapping | Sequence | Path)
        for value in values
    )
    return ",".join(setting(value, quoted=not bare) for value in values)
