"""The box test on many boxes at once, which LLVM maps to whatever vectors the CPU has."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 32


def _boxes_hit(context: Any, boxes: Any, first: Any, box: Any) -> Any:
    """Bit k says whether `box` meets column `first + k` of `boxes`.

    `boxes` is float32 with rows left, bottom, right, top, padded to a multiple of LANES.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        columns = builder.extract_value(array.shape, 1)
        vector = ir.VectorType(ir.FloatType(), LANES)
        lane_zero = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
        hit = None
        for row, (side, relation) in enumerate([(2, "<"), (3, "<"), (0, ">"), (1, ">")]):
            offset = builder.add(builder.mul(columns, columns.type(row)), arguments[1])
            address = builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())
            bound = builder.fptrunc(builder.extract_value(arguments[2], side), ir.FloatType())
            bounds = builder.insert_element(ir.Constant(vector, None), bound, ir.IntType(32)(0))
            bounds = builder.shuffle_vector(bounds, bounds, lane_zero)
            inside = builder.fcmp_ordered(relation, builder.load(address, align=4), bounds)
            hit = inside if hit is None else builder.and_(hit, inside)
        return builder.zext(builder.bitcast(hit, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(boxes, types.intp, types.UniTuple(types.float64, 4)), generate


def _lowest_bit(context: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


boxes_hit = intrinsic(_boxes_hit)
lowest_bit = intrinsic(_lowest_bit)
