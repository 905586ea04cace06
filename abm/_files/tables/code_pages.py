"""Telling that a name is not found because the file is in another code page."""

from collections.abc import Iterable
from contextlib import suppress

from abm._files.table_options import how_to_set
from abm._files.tables.cells import fold, quoted

# Excel for Mac, MS-DOS, and Windows in central Europe, Turkey, the Baltic, Russia and Greece.
_CODE_PAGES = ("mac-roman", "cp850", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253")


def encoding_hint(wanted: str, found: Iterable[str]) -> str:
    """A sentence, if one of the texts `found` is `wanted` misread as Windows-1252."""
    accented = [text for text in found if not text.isascii()]
    for encoding in _CODE_PAGES:
        for text in accented:
            with suppress(UnicodeError):
                if fold(text.encode("cp1252").decode(encoding)) == fold(wanted):
                    option = how_to_set("encoding", encoding)
                    return f"{quoted(text)} is that name in another encoding: use {option}."
    return ""
