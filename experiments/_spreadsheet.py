"""CSV files whose numbers read back exactly, and whose text no spreadsheet takes for a formula."""

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from abm._files.atomic import atomic_path
from abm._files.formulas import guarded
from abm._files.networks.network import Network


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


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


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, str):
        return guarded(value.replace("\r", " "))
    return value
