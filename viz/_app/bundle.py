"""The files of `web/` as the one Vue component that ipyvue takes, with no build step."""

import json
import re
from functools import cache
from pathlib import Path

_WEB = Path(__file__).parent / "web"
_ROOT = "app"
_LAYOUT = re.compile(r"<template>(.*)</template>\s*<script>(.*)</script>", re.DOTALL)


@cache
def template() -> str:
    """The root component. Its script starts with the .js files, and the others as `PARTS`."""
    components = {path.stem: _split(path) for path in sorted(_WEB.glob("*.vue"))}
    markup, script = components.pop(_ROOT)
    parts = "".join(
        f"PARTS[{json.dumps(name)}] = ((module) => {{{code}return module.exports;}})({{}});\n"
        f"Object.assign(PARTS[{json.dumps(name)}], "
        f"{{ template: {json.dumps(html.strip())}, components: PARTS }});\n"
        for name, (html, code) in components.items()
    )
    shared = "".join(path.read_text(encoding="utf-8") for path in sorted(_WEB.glob("*.js")))
    return (
        f"<template>{markup}</template><script>{shared}const PARTS = {{}};{parts}{script}</script>"
    )


@cache
def style() -> str:
    return (_WEB / "app.css").read_text(encoding="utf-8")


def _split(path: Path) -> tuple[str, str]:
    found = _LAYOUT.match(path.read_text(encoding="utf-8"))
    assert found, f"{path.name} must be a template, then a script"
    return found[1], found[2]
