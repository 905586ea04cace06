"""What a section of a report is made of. A plain string is a paragraph."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal

from matplotlib.figure import Figure

from viz._style import png_bytes

_DPI = 150
_MOST_ROWS = 200


@dataclass(frozen=True)
class Chart:
    """A figure, or a PNG file. Its caption also stands in for it with a screen reader."""

    kind: ClassVar[str] = "chart"
    figure: Figure | Path
    caption: str

    @property
    def address(self) -> str:
        """The picture itself, as a URL."""
        return f"data:image/png;base64,{base64.b64encode(self._png()).decode()}"

    def _png(self) -> bytes:
        if isinstance(self.figure, Path):
            return self.figure.read_bytes()
        return png_bytes(self.figure, _DPI)


@dataclass(frozen=True)
class Table:
    """Cells that are already worded. `tones` tints rows, by their place."""

    kind: ClassVar[str] = "table"
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    tones: Mapping[int, Literal["good", "warning", "bad"]] = field(default_factory=dict)

    @property
    def shown(self) -> Sequence[Sequence[object]]:
        return self.rows[:_MOST_ROWS]


@dataclass(frozen=True)
class Listing:
    """Text to be copied as it stands, such as a command or a file. `folded` hides it at first."""

    kind: ClassVar[str] = "listing"
    text: str
    caption: str = ""
    folded: bool = False


Part = str | Chart | Table | Listing
