"""Guided separation: move overlapping parts until none is left, raising stubborn pairs' weights."""

import math
from dataclasses import dataclass

import numpy as np

from nest.compiled import Ints, Records, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import LANES, boxes_hit, lowest_bit
from nest.compiled.random import below
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.strategies.board import (
    MOST_CONTACTS,
    OVERLAP_FEE,
    Board,
    box_of,
    depth_in,
    lift,
    moving_parts,
    pose_of,
    put,
    put_all,
    put_images,
    work_done,
)
from nest.strategies.move import best_pose

RUNNING, CLEAR, STALLED = 0, 1, 2
# After a sweep, the weight of a pair that overlaps grows, the deepest pair's by the whole extra.
LEAST_GROWTH, EXTRA_GROWTH, DECAY, HEAVIEST = 1.15, 0.45, 0.95, 1e15


@dataclass(frozen=True, eq=False)
class Separation(Bundle):
    """An attempt to clear the board. It can be paused after any move."""

    state: Records  # one record; see `new_separation`
    queue: Ints  # the parts to move in this sweep
    closest: Records  # the poses with the least overlap so far


def new_separation(board: Board) -> Separation:
    whole, real = np.int64, np.float64
    state = records(
        1,
        queued=whole,
        moved=whole,
        surveyed=whole,
        overlap=real,  # found so far in this survey
        deepest=real,
        least_overlap=real,  # of `closest`
        restart_overlap=real,  # the same, when the parts last went back to `closest`
        idle_sweeps=whole,
        patience=whole,
    )
    return Separation(state, np.zeros(len(board.poses), whole), board.poses.copy())


def begin(board: Board, separation: Separation, poses: Records, patience: int) -> None:
    """Start an attempt from `poses`, with all weights at 1."""
    board.contact_counts.fill(0)
    state = separation.state
    state.fill(0)
    state["least_overlap"] = state["restart_overlap"] = math.inf
    state["patience"] = patience
    _restart(board, separation, poses)


@kernel
def separate(maps: DepthMaps, board: Board, separation: Separation, work: int) -> int:
    """Go on with the attempt until it is CLEAR or STALLED, or the work is done."""
    state, until = separation.state[0], work_done(maps, board) + work
    while work_done(maps, board) < until:
        if state.moved < state.queued:
            _move(maps, board, separation.queue[state.moved])
            state.moved += 1
        elif state.surveyed < state.queued:
            _survey(maps, board, separation, separation.queue[state.surveyed])
            state.surveyed += 1
        else:
            outcome = _end_sweep(board, separation)
            if outcome != RUNNING:
                return outcome
    return RUNNING


@kernel
def _restart(board: Board, separation: Separation, poses: Records) -> None:
    """Put the parts at `poses` and have the next survey look at them all."""
    first = board.state[0].fixed
    put_all(board, first, poses, True)
    board.state[0].used = first + len(poses) * board.state[0].images
    state = separation.state[0]
    state.queued = state.moved = len(poses)
    state.surveyed = 0
    for part in range(len(poses)):
        separation.queue[part] = first + part
        put_images(board, first + part)


@inlined
def _move(maps: DepthMaps, board: Board, part: int) -> None:
    count = board.contact_counts[part]
    for k in range(count):
        board.price[board.contacts[part, k].other] *= board.contacts[part, k].weight
    lift(board, part)
    for image in range(1, board.state[0].images):
        lift(board, part + image * moving_parts(board))
    put(board, part, best_pose(maps, board, part))
    if board.state[0].images > 1:
        put_images(board, part)
    for k in range(count):
        other = board.contacts[part, k].other
        board.price[other] = board.variants[board.poses[other].variant].heft


@inlined
def _survey(maps: DepthMaps, board: Board, separation: Separation, part: int) -> None:
    """Note the overlaps of `part`. Only a part that was queued can have made one."""
    state, pose = separation.state[0], pose_of(board, part)
    box = box_of(board.variants[pose.variant], pose.x, pose.y)
    for first in range(0, board.state[0].used, LANES):
        hits = boxes_hit(board.boxes, first, box)
        while hits:
            other = first + lowest_bit(hits)
            hits &= hits - 1
            if other == part:
                continue
            depth = depth_in(maps, board, pose, other)[0]
            if depth > TOUCHING and _note(board, part, other, depth):
                if other >= board.state[0].fixed:
                    _note_in_return(board, part, other, depth)
                state.overlap += board.price[part] * board.price[other] * (depth + OVERLAP_FEE)
                state.deepest = max(state.deepest, depth)


@inlined
def _note_in_return(board: Board, part: int, other: int, depth: float) -> None:
    """If `part` overlaps an image of a part, that one overlaps the opposite image of `part`."""
    parts, images = moving_parts(board), board.state[0].images
    image = (other - board.state[0].fixed) // parts
    _note(board, other - image * parts, part + (images - image) % images * parts, depth)


@subroutine
def _note(board: Board, part: int, other: int, depth: float) -> bool:
    """Mark `other` as overlapping among the contacts of `part`. False if it was marked already."""
    contacts, count = board.contacts[part], board.contact_counts[part]
    slot = 0
    for k in range(count):
        if contacts[k].other == other:
            fresh: bool = contacts[k].depth == 0
            contacts[k].depth = depth
            return fresh
        if contacts[k].weight < contacts[slot].weight:
            slot = k
    if count < MOST_CONTACTS:
        slot = count
        board.contact_counts[part] += 1
    contacts[slot].other, contacts[slot].weight, contacts[slot].depth = other, 1.0, depth
    return True


@subroutine
def _end_sweep(board: Board, separation: Separation) -> int:
    state = separation.state[0]
    overlap, first, parts = state.overlap, board.state[0].fixed, moving_parts(board)
    if overlap < 0.98 * state.least_overlap:
        state.idle_sweeps = 0
    if overlap < state.least_overlap:
        state.least_overlap = overlap
        for part in range(parts):
            separation.closest[part] = board.poses[first + part]
    if overlap == 0:
        return CLEAR
    _reweigh(board, separation)
    state.overlap = state.deepest = 0.0
    state.idle_sweeps += 1
    if state.idle_sweeps > state.patience:
        if state.least_overlap >= 0.98 * state.restart_overlap:
            return STALLED
        state.restart_overlap, state.idle_sweeps = state.least_overlap, 0
        _restart(board, separation, separation.closest[:parts])
    return RUNNING


@inlined
def _reweigh(board: Board, separation: Separation) -> None:
    """Raise the weights of overlapping pairs, let the others decay, and queue the next sweep."""
    state, queue = separation.state[0], separation.queue
    state.queued = state.moved = state.surveyed = 0
    for part in range(board.state[0].fixed, board.state[0].fixed + moving_parts(board)):
        overlapping, kept = False, 0
        for k in range(board.contact_counts[part]):
            contact = board.contacts[part, k]
            if contact.depth > 0:
                growth = LEAST_GROWTH + EXTRA_GROWTH * contact.depth / state.deepest
                contact.weight, contact.depth = min(contact.weight * growth, HEAVIEST), 0.0
                overlapping = True
            else:
                contact.weight *= DECAY
            board.contacts[part, kept] = contact
            kept += contact.weight > 1
        board.contact_counts[part] = kept
        if overlapping:  # Shuffled as it is filled.
            slot = below(board.random, state.queued + 1)
            queue[state.queued], queue[slot] = queue[slot], part
            state.queued += 1
