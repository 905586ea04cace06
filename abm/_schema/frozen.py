"""The dictionary in which a scenario holds its named entries."""

from typing import Any, NoReturn


class FrozenDict(dict[str, Any]):
    """A change in place would pass by every check. MappingProxyType cannot be pickled."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A scenario never changes. Make another with scenario.updated({...}).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)
