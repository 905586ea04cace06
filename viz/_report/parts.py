"""What a section of a report is made of. A plain string is a paragraph."""

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from matplotlib.figure import Figure

_DPI = 150
_MOST_ROWS = 200


@dataclass(frozen=True)
class Chart:
    """A figure. Its caption also stands in for it with a screen reader."""

    kind: ClassVar[str] = "chart"
    figure: Figure
    caption: str

    @property
    def address(self) -> str:
        """The picture itself, as a URL."""
        picture = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(picture, format="png", dpi=_DPI, metadata={"Software": None})
        return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


@dataclass(frozen=True)
class Table:
    """Cells that are already worded. The rows whose places are in `marked` stand out."""

    kind: ClassVar[str] = "table"
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    marked: Sequence[int] = ()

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
