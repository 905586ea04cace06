"""Results as figures, animations and reports."""

from typing import TYPE_CHECKING

from abm._lazy import lazy_exports

if TYPE_CHECKING:
    from viz._animation import animate
    from viz._overview import overview

__all__ = ["animate", "overview"]

__getattr__, __dir__ = lazy_exports(__name__)
