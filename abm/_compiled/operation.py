"""Operations: loops over a block of cells, compiled once and called by address.

    @operation
    def multiply(block: Block, out: Row, a: Row, b: Row) -> None:
        for i in range(block.size):
            out[i] = a[i] * b[i]

Each argument after `block` is a bare pointer to the block's first cell, with no check of bounds.
An operation is fastest if no row that it writes is also passed as another argument.
"""

import inspect
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple, Protocol

import numba
from numba import types
from numba.extending import intrinsic

from abm._compiled.cache import cached, is_cached
from abm._compiled.intrinsics import inline


class Block(NamedTuple):
    """The cells that an operation is to work on, and when."""

    size: int
    start: int
    """The index of the first, in the layout."""
    step: int
    turn: int
    """How many steps this run of the machine has taken before this one."""


class Row(Protocol):
    """Floats, one for each cell."""

    def __getitem__(self, index: int, /) -> float: ...
    def __setitem__(self, index: int, value: float, /) -> None: ...


class Words(Protocol):
    """64-bit integers."""

    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


class Bytes(Protocol):
    """Integers from 0 to 255, one for each cell."""

    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


_ITEMS = {Row: types.float64, Words: types.int64, Bytes: types.uint8}
_BLOCK = types.NamedUniTuple(types.int64, len(Block._fields), Block)

_declared: list["Operation"] = []
_compiling = threading.RLock()


class Operation:
    """A function over a block, and the address of its compiled form."""

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        parameters = list(inspect.signature(function).parameters.values())[1:]
        self.items = [_ITEMS[parameter.annotation] for parameter in parameters]
        self._compiled: Any = None
        _declared.append(self)

    @property
    def address(self) -> int:
        if self._compiled is None:
            with _compiling:
                # All at once, so that a later change of a number never has to wait for one more.
                cold = (
                    []
                    if is_cached(self.function)
                    else [o for o in _declared if not is_cached(o.function)]
                )
                for operation in (*cold, self):
                    operation._compile()
        return int(self._compiled.address)

    def _compile(self) -> None:
        if self._compiled is not None:
            return
        # Globals, not a closure, tell the entry points apart: numba cannot cache the latter.
        names = {
            "__name__": __name__,
            "_body": inline(self.function),
            "_unpack": _unpacker(self.items),
        }
        entry = FunctionType(_entry.__code__, names)
        entry.__qualname__ = f"{self.function.__module__}.{self.function.__name__}"
        compiler = numba.cfunc(
            types.void(types.CPointer(types.int64)), cache=True, error_model="numpy"
        )
        self._compiled = cached(self.function, lambda: compiler(entry))


def operation(function: Callable[..., None]) -> Operation:
    return Operation(function)


_body: Any
_unpack: Any


def _entry(frame: Words) -> None:
    _body(*_unpack(frame))  # noqa: F821


def _unpacker(items: list[Any]) -> Any:
    """What turns a frame, the fields of a block and then addresses, into typed arguments."""
    pointers = [types.CPointer(item) for item in items]
    arguments = types.Tuple([_BLOCK, *pointers])

    def generate(context: Any, builder: Any, _: Any, frame: Any) -> Any:
        words = [
            builder.load(builder.gep(frame[0], [context.get_constant(types.int64, i)]))
            for i in range(len(_BLOCK) + len(pointers))
        ]
        block = context.make_tuple(builder, _BLOCK, words[: len(_BLOCK)])
        rows = [
            builder.inttoptr(word, context.get_value_type(pointer))
            for word, pointer in zip(words[len(_BLOCK) :], pointers, strict=True)
        ]
        return context.make_tuple(builder, arguments, [block, *rows])

    return intrinsic(lambda _, frame: (arguments(frame), generate))
