"""The equations of pests and their natural enemies, written to be read."""

from meanfield._stages import Stage

__all__ = ["Stage"]
