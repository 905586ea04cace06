"""Operations: loops over a block of cells, compiled once and called by address.

    @operation
    def multiply(block: Block, out: Row, a: Row, b: Row) -> None:
        for i in range(block.size):
            out[i] = a[i] * b[i]

Each argument after `block` is a bare pointer to the block's first cell, with no check of bounds.
An operation is fastest if no row that it writes is also passed as another argument.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FunctionType
from typing import Any, NamedTuple, Protocol

import numba
import numpy as np
from llvmlite import binding as llvm
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from abm._compiled.cache import cached, is_cached
from abm._compiled.intrinsics import inline
from abm._compiled.uniform import UNIFORM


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


class Rate(Protocol):
    """A row that is only read, and is often the same on every cell.

    An operation is compiled a second time, to run faster, for when all its rates are.
    """

    def __getitem__(self, index: int, /) -> float: ...


_ITEMS = {Row: types.float64, Rate: types.float64, Words: types.int64, Bytes: types.uint8}
_BLOCK = types.NamedUniTuple(types.int64, len(Block._fields), Block)

_declared: list["Operation"] = []


class Operation:
    """A function over a block, and the address of its compiled form."""

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        self._kinds = [item.annotation for item in inspect.signature(function).parameters.values()][
            1:
        ]
        self.dtypes = [np.dtype(_ITEMS[kind].name) for kind in self._kinds]
        self._rates = [i for i, kind in enumerate(self._kinds) if kind is Rate]
        self._compiled: dict[bool, Any] = {}
        _declared.append(self)

    def address(self, uniform: Sequence[bool]) -> int:
        """Where to call it, given which of its operands are the same on every cell."""
        quick = bool(self._rates) and all(uniform[i] for i in self._rates)
        if quick not in self._compiled:
            with global_compiler_lock:
                # All at once, so that a later change of a number never has to wait for one more.
                for other in _declared if not is_cached(self.function, str(quick)) else ():
                    for variant in {False, bool(other._rates)}:
                        if not is_cached(other.function, str(variant)):
                            other._compile(variant)
                self._compile(quick)
        return int(self._compiled[quick].address)

    def _compile(self, quick: bool) -> None:
        if quick in self._compiled:
            return
        kinds = [
            UNIFORM if quick and kind is Rate else types.CPointer(_ITEMS[kind])
            for kind in self._kinds
        ]
        # Globals, not a closure, tell the entry points apart: numba cannot cache the latter.
        names = {"__name__": __name__, "_body": inline(self.function), "_unpack": _unpacker(kinds)}
        entry = FunctionType(_entry.__code__, names)
        entry.__qualname__ = f"{self.function.__module__}.{self.function.__name__}.{quick}"
        compiler = numba.cfunc(
            types.void(types.CPointer(types.int64)), cache=True, error_model="numpy"
        )
        with _interleaving():
            self._compiled[quick] = cached(self.function, lambda: compiler(entry), str(quick))


@contextmanager
def _interleaving() -> Iterator[None]:
    """Have LLVM work on four vectors at a time, which makes exp and log a third faster.

    Left alone it takes long loops one vector at a time, and each instruction waits for the last.
    """
    with global_compiler_lock:  # nobody else's code is compiled meanwhile
        llvm.set_option("cotesia", "-force-vector-interleave=4")
        try:
            yield
        finally:
            llvm.set_option("cotesia", "-force-vector-interleave=0")


def operation(function: Callable[..., None]) -> Operation:
    return Operation(function)


_body: Any
_unpack: Any


def _entry(frame: Words) -> None:
    _body(*_unpack(frame))  # noqa: F821


def _unpacker(kinds: list[Any]) -> Any:
    """What turns a frame, the fields of a block and then addresses, into typed arguments."""
    arguments = types.Tuple([_BLOCK, *kinds])

    def generate(context: Any, builder: Any, _: Any, frame: Any) -> Any:
        def word(index: int) -> Any:
            return builder.load(builder.gep(frame[0], [context.get_constant(types.int64, index)]))

        def operand(index: int, kind: Any) -> Any:
            value = context.get_value_type(kind)
            if kind == UNIFORM:
                return builder.load(builder.inttoptr(word(index), value.as_pointer()))
            return builder.inttoptr(word(index), value)

        block = context.make_tuple(builder, _BLOCK, [word(i) for i in range(len(_BLOCK))])
        rows = [operand(i, kind) for i, kind in enumerate(kinds, start=len(_BLOCK))]
        return context.make_tuple(builder, arguments, [block, *rows])

    return intrinsic(lambda _, frame: (arguments(frame), generate))
