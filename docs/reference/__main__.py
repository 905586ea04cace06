"""Write every generated page."""

from pathlib import Path

from docs.reference import PAGES

for name, make in PAGES.items():
    (Path(__file__).parents[1] / name).write_text(make(), encoding="utf-8", newline="\n")
