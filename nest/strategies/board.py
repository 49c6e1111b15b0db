"""One worker's parts on the roll, where they may overlap, and what that overlap costs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Ints, Record, Records, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import LANES, boxes_hit, lowest_bit
from nest.compiled.random import RandomState, random_state
from nest.geometry.depth_maps import TOUCHING, DepthMaps, penetration
from nest.geometry.problem import Arrangement, Problem
from nest.geometry.variants import Variants, nearest_variants

# A part remembers the weights of this many others.
MOST_CONTACTS = 40
# Overlap with a large part costs more, or small parts would push large ones about.
HEFT_POWER = 0.65
# Any overlap costs as if it were this much deeper, so one deep overlap beats many slight ones.
OVERLAP_FEE = 0.005


class Pose(NamedTuple):
    variant: int
    x: float
    y: float


class Plane(NamedTuple):
    """The positions p with `normal . p >= offset` clear one obstacle."""

    normal_x: float
    normal_y: float
    offset: float


@dataclass(frozen=True, eq=False)
class Board(Bundle):
    """All that the search kernels read and write."""

    poses: Records  # variant, x, y of each part
    parts: Records  # what does not change with the pose, and `contacts` in use
    boxes: NDArray[np.float32]  # rows left, bottom, right, top; a part not on the roll has none
    contacts: Records  # [part, k]: another part, the pair's weight, whether they overlap now
    price: Floats  # for the part being moved: what depth in each other part costs
    roll: Records  # one record: length, width, and the count of poses tried
    variants: Records
    favourites: Ints
    random: RandomState


def new_board(problem: Problem, variants: Variants, rng: np.random.Generator) -> Board:
    kind_of, count = problem.kind_of, len(problem.kind_of)
    index, real = np.int32, np.float64
    parts = records(
        count,
        first_variant=index,
        variant_count=index,
        first_favourite=index,
        favourite_count=index,
        contacts=index,
        size=real,
        heft=real,
    )
    parts["first_variant"] = variants.first[kind_of]
    parts["variant_count"] = np.diff(variants.first)[kind_of]
    parts["first_favourite"] = variants.favourite_first[kind_of]
    parts["favourite_count"] = np.diff(variants.favourite_first)[kind_of]
    sizes = [math.sqrt(kind.polygon.convex_hull.area) + problem.spacing for kind in problem.kinds]
    parts["size"] = np.array(sizes)[kind_of]
    parts["heft"] = parts["size"] ** HEFT_POWER
    roll = records(1, length=real, width=real, poses=np.int64)
    roll["width"] = problem.width
    return Board(
        poses=records(count, variant=np.int64, x=real, y=real),
        parts=parts,
        boxes=np.full((4, -(-count // LANES) * LANES), np.nan, np.float32),
        contacts=records(
            count * MOST_CONTACTS, other=index, weight=np.float32, depth=np.float32
        ).reshape(count, MOST_CONTACTS),
        price=parts["heft"].copy(),
        roll=roll,
        variants=variants.table,
        favourites=variants.favourites,
        random=random_state(rng),
    )


def right_ends(board: Board, poses: Records) -> Floats:
    ends: Floats = poses["x"] + board.variants["bounds"][poses["variant"], 2]
    return ends


def arrangement_of(board: Board, poses: Records) -> Arrangement:
    chosen = poses["variant"]
    degrees, mirrored = board.variants["degrees"][chosen], board.variants["mirrored"][chosen]
    length = float(right_ends(board, poses).max())
    return Arrangement(poses["x"].copy(), poses["y"].copy(), degrees, mirrored, length)


def poses_near(
    board: Board, variants: Variants, kind_of: Ints, arrangement: Arrangement
) -> Records:
    """The poses that come nearest to an arrangement whose angles may be any."""
    poses = np.zeros_like(board.poses)
    poses["variant"] = nearest_variants(variants, kind_of, arrangement)
    poses["x"], poses["y"] = arrangement.x, arrangement.y
    return poses


@inlined
def pose_of(board: Board, part: int) -> Pose:
    pose = board.poses[part]
    return Pose(pose.variant, pose.x, pose.y)


@inlined
def room_for(board: Board, variant: int) -> tuple[float, float, float, float]:
    """The least and greatest x and y that keep a variant on the roll."""
    bounds, roll = board.variants[np.uint64(variant)].bounds, board.roll[0]
    return -bounds[0], -bounds[1], roll.length - bounds[2], roll.width - bounds[3]


@inlined
def on_roll(board: Board, variant: int, x: float, y: float) -> Pose:
    left, bottom, right, top = room_for(board, variant)
    return Pose(variant, max(min(x, right), left), max(min(y, top), bottom))


@inlined
def box_of(variant: Record, x: float, y: float) -> tuple[float, float, float, float]:
    """The box of a pose, widened by what single precision could round away."""
    slack = 2e-7 * (1.0 + abs(x) + abs(y))
    box = variant.box
    return x + box[0] - slack, y + box[1] - slack, x + box[2] + slack, y + box[3] + slack


@inlined
def put(board: Board, part: int, pose: Pose) -> None:
    stored = board.poses[part]
    stored.variant, stored.x, stored.y = pose
    box = box_of(board.variants[pose.variant], pose.x, pose.y)
    board.boxes[0, part], board.boxes[1, part], board.boxes[2, part], board.boxes[3, part] = box


@inlined
def lift(board: Board, part: int) -> None:
    """Take a part off the roll, so that it is no obstacle to itself."""
    board.boxes[0, part] = np.nan


@subroutine
def put_all(board: Board, poses: Records) -> None:
    for part in range(len(poses)):
        put(board, part, on_roll(board, poses[part].variant, poses[part].x, poses[part].y))


@inlined
def depth_in(maps: DepthMaps, board: Board, pose: Pose, other: int) -> tuple[float, float, float]:
    there = board.poses[np.uint64(other)]
    moving, fixed = (
        board.variants[np.uint64(pose.variant)],
        board.variants[np.uint64(there.variant)],
    )
    return penetration(maps, moving, fixed, pose.x - there.x, pose.y - there.y)


@inlined
def overlap_cost(
    maps: DepthMaps, board: Board, pose: Pose, give_up_at: float
) -> tuple[float, Plane]:
    """The priced overlap of the lifted part at `pose`, and the plane of its costliest obstacle.

    Stops early once the cost reaches `give_up_at`.
    """
    variant = board.variants[np.uint64(pose.variant)]
    box = box_of(variant, pose.x, pose.y)
    board.roll[0].poses += 1
    total = worst = worst_depth = normal_x = normal_y = 0.0
    for first in range(0, board.boxes.shape[1], LANES):
        hits = boxes_hit(board.boxes, first, box)
        while hits:
            other = first + lowest_bit(hits)
            hits &= hits - 1
            depth, out_x, out_y = depth_in(maps, board, pose, other)
            if depth > TOUCHING:
                cost = board.price[np.uint64(other)] * (depth + OVERLAP_FEE)
                total += cost
                if total >= give_up_at:
                    return total, Plane(0.0, 0.0, 0.0)
                if cost > worst:
                    worst, worst_depth, normal_x, normal_y = cost, depth, out_x, out_y
    return total, Plane(normal_x, normal_y, normal_x * pose.x + normal_y * pose.y + worst_depth)


@kernel
def work_done(maps: DepthMaps, board: Board) -> int:
    """Effort so far, counted in poses. Unlike time, it is the same on every run."""
    work: int = board.roll[0].poses * (1 + len(board.poses) // 500) + maps.usage[0].work
    return work
