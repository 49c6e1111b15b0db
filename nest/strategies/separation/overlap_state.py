"""One worker's parts on the stock, where they may overlap.

Each sheet is a bay. Bays start at x = 0 and lie above one another, a pitch apart. Slots hold the
virtual objects, then any parts that must stay, and then the parts that move. In a repeating
pattern those are followed by their images, once for each shift. In a symmetric layout each has one
image, half a turn about the middle of the bay. There the last parts may be singles, whose images
are no real parts: they only show the others where their own images would meet a single.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Ints, Record, Records, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import LANES
from nest.compiled.random import RandomState
from nest.geometry.allowed import Span
from nest.geometry.depth_maps import (
    TOUCHING,
    DepthMaps,
    new_points,
    new_views,
)
from nest.geometry.variants import Variants
from nest.strategies.separation.settings import SEARCH

# A part remembers the weights of this many others.
MOST_CONTACTS = 40
VIEWS = 4096
# Neighbours are listed so many at a time, with no test between them.
AT_ONCE = 8
# What a scan costs, in poses, and how many stamps cost as much as a pose.
WORK_A_SCAN, STAMPS_A_WORK = 4, 3


class Pose(NamedTuple):
    variant: int
    bay: int
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class OverlapState(Bundle):
    """All that the search kernels read and write."""

    status: Records  # one record; see `new_state`
    bays: Records
    poses: Records
    boxes: NDArray[np.float32]  # rows left, bottom, right, top; an empty slot has none
    contacts: Records  # [part, k]: another slot, the pair's weight, how deep they overlap now
    contact_counts: Ints
    price: Floats  # for the part being moved: what depth in each slot costs
    variants: Records  # with a spare row for each slot
    favourites: Ints
    spans: Records  # [bay, 2 * variant + axis]: where a ruled variant may lie
    shifts: Floats  # of each image; 0 is the part itself, and -k is the opposite of k
    views: Records  # of the pairs of variants that met last; a tag of 0 is none
    neighbours: NDArray[np.int32]  # of the pose being rated: the slots whose boxes it meets
    points: Records  # and where it lies on their maps
    random: RandomState


def new_poses(count: int) -> Records:
    return records(count, variant=np.int64, bay=np.int64, x=np.float64, y=np.float64)


def new_spans(count: int) -> Records:
    """`low` and `high` are allowed positions themselves."""
    return records(count, **dict.fromkeys(Span._fields, np.float64))


def new_state(
    slots: int, variants: Variants, random: RandomState, ruled_bays: int = 0
) -> OverlapState:
    whole, real, single = np.int64, np.float64, np.float32
    slots = -(-slots // LANES) * LANES
    table = np.zeros(len(variants.table) + slots, variants.table.dtype)
    table[: len(variants.table)] = variants.table
    contacts = records(slots * MOST_CONTACTS, other=np.int32, weight=single, depth=single)
    # `fixed` is the first slot that moves.
    counts = ["virtual", "fixed", "used", "images", "symmetric", "singles", "bays"]
    status = records(1, **dict.fromkeys([*counts, "poses", "scans", "stamps"], whole), fee=real)
    sizes = variants.table["size"][variants.first[:-1]]
    status["images"], status["fee"] = 1, SEARCH.fee * min(sizes.mean() / SEARCH.usual_size, 1)
    return OverlapState(
        status=status,
        # `share` runs up to 1 over the bays, in step with their area.
        bays=records(slots, length=real, bottom=real, top=real, share=real),
        poses=new_poses(slots),
        boxes=np.full((4, slots), np.nan, single),
        contacts=contacts.reshape(slots, MOST_CONTACTS),
        contact_counts=np.zeros(slots, whole),
        price=np.zeros(slots),
        variants=table,
        favourites=variants.favourites,
        spans=new_spans(ruled_bays * 2 * len(variants.table)).reshape(-1, 2 * len(variants.table)),
        shifts=np.zeros((slots, 2)),
        views=new_views(VIEWS),
        neighbours=np.zeros(slots + AT_ONCE, np.int32),
        points=new_points(slots),
        random=random,
    )


@inlined
def pose_of(state: OverlapState, slot: int) -> Pose:
    pose = state.poses[slot]
    return Pose(pose.variant, pose.bay, pose.x, pose.y)


@inlined
def span_of(state: OverlapState, variant: int, bay: int, axis: int) -> Record:
    return state.spans[np.uint64(bay), np.uint64(2 * variant + axis)]


@subroutine
def nearest_in(span: Record, value: float) -> float:
    if span.period == 0:
        return value
    middle = span.offset + span.period * math.floor((value - span.offset) / span.period + 0.5)
    return float(max(min(value, middle + span.slack), middle - span.slack))


@subroutine
def next_in(span: Record, value: float) -> float:
    """The first position from `value` on."""
    if span.period == 0:
        return value
    periods = math.ceil((value - span.offset - span.slack - TOUCHING / 2) / span.period)
    middle = span.offset + span.period * periods
    return float(max(min(value, middle + span.slack), middle - span.slack))


@inlined
def room_for(state: OverlapState, variant: int, bay: int) -> tuple[float, float, float, float]:
    """The least and greatest x and y that keep a variant in a bay."""
    row, room = state.variants[np.uint64(variant)], state.bays[np.uint64(bay)]
    if row.ruled:
        x, y = span_of(state, variant, bay, 0), span_of(state, variant, bay, 1)
        return x.low, y.low, x.high, y.high
    bounds = row.bounds
    return -bounds[0], room.bottom - bounds[1], room.length - bounds[2], room.top - bounds[3]


@inlined
def fits(state: OverlapState, variant: int, bay: int) -> bool:
    left, bottom, right, top = room_for(state, variant, bay)
    return max(left - right, bottom - top) <= TOUCHING


@inlined
def in_bay(state: OverlapState, variant: int, bay: int, x: float, y: float) -> Pose:
    """The allowed pose that is nearest to (x, y)."""
    left, bottom, right, top = room_for(state, variant, bay)
    x, y = max(min(x, right), left), max(min(y, top), bottom)
    if state.variants[np.uint64(variant)].ruled:
        x = nearest_in(span_of(state, variant, bay, 0), x)
        y = nearest_in(span_of(state, variant, bay, 1), y)
    return Pose(variant, bay, x, y)


@inlined
def box_of(variant: Record, x: float, y: float) -> tuple[float, float, float, float]:
    """The box of a pose, widened by what single precision could round away."""
    slack = 2e-7 * (2.0 + abs(x) + abs(y))
    box = variant.box
    return x + box[0] - slack, y + box[1] - slack, x + box[2] + slack, y + box[3] + slack


@inlined
def put(state: OverlapState, slot: int, pose: Pose) -> None:
    stored, variant = state.poses[slot], state.variants[pose.variant]
    stored.variant, stored.bay, stored.x, stored.y = pose
    box = box_of(variant, pose.x, pose.y)
    state.boxes[0, slot], state.boxes[1, slot], state.boxes[2, slot], state.boxes[3, slot] = box
    state.price[slot] = variant.heft


@inlined
def lift(state: OverlapState, part: int) -> None:
    """Take a part out of its bay, so that it is no obstacle to itself."""
    state.boxes[0, part] = np.nan


@inlined
def moving_parts(state: OverlapState) -> int:
    status = state.status[0]
    return int((status.used - status.fixed) // status.images)


@subroutine
def put_images(state: OverlapState, part: int) -> None:
    pose, parts = pose_of(state, part), moving_parts(state)
    if state.status[0].symmetric:
        bay, opposite = state.bays[0], state.variants[pose.variant].opposite
        put(state, part + parts, Pose(opposite, 0, bay.length - pose.x, bay.top - pose.y))
        return
    for image in range(1, state.status[0].images):
        x, y = pose.x + state.shifts[image, 0], pose.y + state.shifts[image, 1]
        put(state, part + image * parts, Pose(pose.variant, pose.bay, x, y))


@kernel
def put_all(state: OverlapState, first: int, poses: Records, keep_in_bays: bool) -> None:
    """Fill the slots from `first` on, and empty those after."""
    for slot in range(first + len(poses), state.status[0].used):
        lift(state, slot)
    state.status[0].used = first + len(poses)
    for k in range(len(poses)):
        pose = Pose(poses[k].variant, poses[k].bay, poses[k].x, poses[k].y)
        if keep_in_bays:
            pose = in_bay(state, pose.variant, pose.bay, pose.x, pose.y)
        put(state, first + k, pose)


@inlined
def work_done(maps: DepthMaps, state: OverlapState) -> int:
    """Effort on this state and these maps, in poses. Unlike time, it is the same on every run."""
    status = state.status[0]
    work = status["poses"] * (1 + status["used"] // 500) + maps.usage[0]["work"]
    work += status["scans"] * WORK_A_SCAN + status["stamps"] // STAMPS_A_WORK
    return int(work)
