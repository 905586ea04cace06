"""A row that is the same on every cell, which compiled code can keep in a register."""

import operator

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model


class _UniformType(types.Type):  # type: ignore[misc]
    """One float, which any index gives."""

    def __init__(self) -> None:
        super().__init__(name="cotesia_uniform")


UNIFORM = _UniformType()

register_model(_UniformType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.DoubleType())
)

_value = intrinsic(
    lambda _, row: (types.float64(row), lambda context, builder, _, arguments: arguments[0])
)


@overload(operator.getitem, jit_options={"forceinline": True})
def _getitem(row, index):  # type: ignore[no-untyped-def]  # numba compares the two signatures
    return (lambda row, index: _value(row)) if row == UNIFORM else None
