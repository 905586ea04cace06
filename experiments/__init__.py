"""Many runs, and what is learned from them."""

from abm._lazy import lazy_exports

__all__: list[str] = []

__getattr__, __dir__ = lazy_exports(__name__)
