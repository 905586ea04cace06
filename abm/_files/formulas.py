"""Users' text in a CSV cell, which no spreadsheet may take for a formula."""

import re

# An apostrophe of the text's own gets one too, so that the guard can always be taken off.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@']| *[\t\r\n]")


def guarded(text: str) -> str:
    return f"'{text}" if _NEEDS_APOSTROPHE.match(text) else text


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
