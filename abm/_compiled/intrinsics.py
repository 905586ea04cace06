"""The few machine instructions that numba does not offer."""

import platform
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

_DOUBLE, _WORD = ir.DoubleType(), ir.IntType(64)
_REAL, _WHOLE = types.float64, types.int64


def inline(function: F) -> F:
    """Compile a helper into each loop that calls it, so that the loop can still be vectorized."""
    return cast(F, numba.njit(forceinline=True, error_model="numpy")(function))


def _instruction(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function for compiled code, whose body is what `emit(builder, *arguments)` builds."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        result = emit(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.void else result

    typers: list[Callable[..., Any]] = [
        lambda _: (signature, generate),
        lambda _, a: (signature, generate),
        lambda _, a, b: (signature, generate),
        lambda _, a, b, c: (signature, generate),
    ]
    return intrinsic(typers[len(signature.args)])


def _call(
    builder: Any, name: str, result: Any, *arguments: Any, flags: tuple[str, ...] = ()
) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, name), arguments, fastmath=flags
    )


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return _call(builder, "llvm.fmuladd.f64", _DOUBLE, a, b, c)


multiply_add: Callable[[float, float, float], float] = _instruction(
    _REAL(_REAL, _REAL, _REAL), _fused
)
"""a·b + c, rounded once where the processor can."""

to_bits: Callable[[float], int] = _instruction(
    _WHOLE(_REAL), lambda builder, x: builder.bitcast(x, _WORD)
)
from_bits: Callable[[int], float] = _instruction(
    _REAL(_WHOLE), lambda builder, x: builder.bitcast(x, _DOUBLE)
)

shift_right: Callable[[int, int], int] = _instruction(
    _WHOLE(_WHOLE, _WHOLE), lambda builder, x, by: builder.lshr(x, by)
)
"""Shift zeros in from the left, whatever the sign."""

# numba's own integer arithmetic lets the compiler assume that it never overflows.
wrapping_add: Callable[[int, int], int] = _instruction(
    _WHOLE(_WHOLE, _WHOLE), lambda builder, a, b: builder.add(a, b)
)
wrapping_multiply: Callable[[int, int], int] = _instruction(
    _WHOLE(_WHOLE, _WHOLE), lambda builder, a, b: builder.mul(a, b)
)

accumulate: Callable[[float, float], float] = _instruction(
    _REAL(_REAL, _REAL), lambda builder, total, x: builder.fadd(total, x, flags=("reassoc",))
)
"""Add to a running total, in whichever fixed order lets the loop be vectorized."""

greatest: Callable[[float, float], float] = _instruction(
    _REAL(_REAL, _REAL),
    lambda builder, a, b: _call(builder, "llvm.maxnum.f64", _DOUBLE, a, b, flags=("nnan", "nsz")),
)
"""A running maximum of numbers that are not NaN, which lets the loop be vectorized."""


@intrinsic  # type: ignore[untyped-decorator]
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """c₀ + c₁x + c₂x² + …, with the even and odd terms apart, so neither waits for the other."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        x, terms = arguments[0], cgutils.unpack_tuple(builder, arguments[1])
        squared = builder.fmul(x, x)
        even, odd = (
            reduce(lambda high, low: _fused(builder, high, squared, low), reversed(half))
            for half in (terms[::2], terms[1::2])
        )
        return _fused(builder, odd, x, even)

    return _REAL(_REAL, coefficients), generate


call_at: Callable[[int, int], None] = _instruction(
    types.void(_WHOLE, _WHOLE),
    lambda builder, function, frame: builder.call(
        builder.inttoptr(function, ir.FunctionType(ir.VoidType(), [_WORD]).as_pointer()), [frame]
    ),
)
"""Call the compiled function at one address with another address as its argument."""


def _word_at(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, _WORD.as_pointer())


# For words that other threads use too. Each takes the word's address.
atomic_read: Callable[[int], int] = _instruction(
    _WHOLE(_WHOLE), lambda builder, word: builder.load_atomic(_word_at(builder, word), "seq_cst", 8)
)
atomic_add: Callable[[int, int], int] = _instruction(
    _WHOLE(_WHOLE, _WHOLE),
    lambda builder, word, more: builder.atomic_rmw("add", _word_at(builder, word), more, "seq_cst"),
)
compare_and_swap: Callable[[int, int, int], bool] = _instruction(
    types.boolean(_WHOLE, _WHOLE, _WHOLE),
    lambda builder, word, old, new: builder.extract_value(
        builder.cmpxchg(_word_at(builder, word), old, new, "seq_cst"), 1
    ),
)
"""Set a word to `new` if it still holds `old`, and say whether it did."""


def _swap_float_mode(builder: Any, mode: Any) -> Any:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return mode
    register = ir.IntType(32)
    cell = cgutils.alloca_once(builder, register)
    pointer = builder.bitcast(cell, ir.IntType(8).as_pointer())
    _call(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), pointer)
    before = builder.zext(builder.load(cell), _WORD)
    builder.store(builder.trunc(mode, register), cell)
    _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), pointer)
    return before


swap_float_mode: Callable[[int], int] = _instruction(_WHOLE(_WHOLE), _swap_float_mode)
"""Set this thread's x86 floating-point mode, and return the one before."""

# Numbers below 2.2e-308 count as 0. A front that spreads from one patch fills a map with them,
# and many x86 processors take a hundred times as long over each.
FLUSH_SUBNORMALS = 0x9FC0
