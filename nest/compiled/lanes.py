"""Work on many numbers at once, which LLVM maps to whatever vectors the CPU has."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 64
# Costs on a raster have 16 bits. They are worked on in runs, and searched in blocks of runs.
RUN, BLOCK_ROWS = 16, 8
COST = ir.IntType(16)


def _boxes_hit(context: Any, boxes: Any, first: Any, box: Any) -> Any:
    """Bit k says whether `box` meets column `first + k` of `boxes`.

    `boxes` is float32 with rows left, bottom, right, top, padded to a multiple of LANES.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        columns = builder.extract_value(array.shape, 1)
        vector = ir.VectorType(ir.FloatType(), LANES)
        hit = None
        for row, (side, relation) in enumerate([(2, "<"), (3, "<"), (0, ">"), (1, ">")]):
            offset = builder.add(builder.mul(columns, columns.type(row)), arguments[1])
            address = builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer())
            bound = builder.fptrunc(builder.extract_value(arguments[2], side), ir.FloatType())
            bounds = _in_all_lanes(builder, bound, LANES)
            inside = builder.fcmp_ordered(relation, builder.load(address, align=4), bounds)
            hit = inside if hit is None else builder.and_(hit, inside)
        return builder.bitcast(hit, ir.IntType(LANES))

    return types.int64(boxes, types.intp, types.UniTuple(types.float64, 4)), generate


def _lowest_bit(context: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _bits_set(context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


def _either(context: Any, condition: Any, first: Any, second: Any) -> Any:
    """`first if condition else second` with no branch, for a condition that is hard to predict."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    kind = context.unify_types(first, second)
    return kind(types.boolean, kind, kind), generate


def _add_run(
    context: Any, costs: Any, at: Any, depths: Any, first: Any, count: Any, by: Any
) -> Any:
    """`costs[at + k] += by * depths[first + k]` for k below `count` and RUN. The sums wrap round.

    `costs` is uint16 and `depths` uint8. Both must have room for a whole run.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = _run_at(context, builder, signature.args[0], *arguments[:2])
        source = _run_at(context, builder, signature.args[2], *arguments[2:4])
        counts, factors = (_as_run(builder, each) for each in arguments[4:])
        wanted = builder.icmp_signed("<", ir.Constant(counts.type, list(range(RUN))), counts)
        factors = builder.select(wanted, factors, ir.Constant(factors.type, None))
        added = builder.mul(builder.zext(builder.load(source, align=1), factors.type), factors)
        builder.store(builder.add(builder.load(target, align=2), added), target, align=2)

    return types.void(costs, types.intp, depths, types.intp, types.intp, types.intp), generate


def _least_in_block(context: Any, costs: Any, at: Any, stride: Any) -> Any:
    """The least cost in BLOCK_ROWS runs that lie `stride` apart."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, at, stride = arguments
        least = None
        for _ in range(BLOCK_ROWS):
            run = builder.load(_run_at(context, builder, signature.args[0], array, at), align=2)
            if least is not None:
                run = builder.select(builder.icmp_unsigned("<", run, least), run, least)
            least, at = run, builder.add(at, stride)
        kind, name = ir.FunctionType(COST, [run.type]), f"llvm.vector.reduce.umin.v{RUN}i16"
        reduce = builder.module.declare_intrinsic(name, fnty=kind)
        return builder.zext(builder.call(reduce, [least]), ir.IntType(64))

    return types.int64(costs, types.intp, types.intp), generate


def _equal_in_run(context: Any, costs: Any, at: Any, cost: Any) -> Any:
    """Bit k says whether `costs[at + k]` is `cost`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        run = builder.load(_run_at(context, builder, signature.args[0], *arguments[:2]), align=2)
        equal = builder.icmp_unsigned("==", run, _as_run(builder, arguments[2]))
        return builder.zext(builder.bitcast(equal, ir.IntType(RUN)), ir.IntType(64))

    return types.int64(costs, types.intp, types.intp), generate


def _run_at(context: Any, builder: Any, array_type: Any, array: Any, at: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), RUN)
    return builder.bitcast(builder.gep(data, [at]), vector.as_pointer())


def _as_run(builder: Any, whole: Any) -> Any:
    return _in_all_lanes(builder, builder.trunc(whole, COST), RUN)


def _in_all_lanes(builder: Any, value: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, lanes), None)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    lane_zero = ir.Constant(ir.VectorType(ir.IntType(32), lanes), None)
    return builder.shuffle_vector(first, first, lane_zero)


add_run = intrinsic(_add_run)
least_in_block = intrinsic(_least_in_block)
equal_in_run = intrinsic(_equal_in_run)
boxes_hit = intrinsic(_boxes_hit)
lowest_bit = intrinsic(_lowest_bit)
bits_set = intrinsic(_bits_set)
either = intrinsic(_either)
