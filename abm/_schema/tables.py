"""The keys that point to a table of the user's, and say how to read it."""

from pathlib import Path
from typing import Annotated

from abm._schema.declaration import Key, Section


class TableFile(Section):
    """A CSV, TSV, text or xlsx file."""

    file: Annotated[Path, Key("The table.")]
