"""Changes to a layout that make parts overlap, for separation to resolve. Each returns a copy."""

import numpy as np

from nest.compiled import Records
from nest.strategies.board import Board, right_ends


def shorten(board: Board, poses: Records, length: float, rng: np.random.Generator) -> Records:
    """Take a slice out of the roll at a random place, so that what is left is `length` long."""
    poses = poses.copy()
    excess = right_ends(board, poses).max() - length
    poses["x"][poses["x"] > rng.uniform(0, length)] -= excess
    return turned_to_fit(board, poses, length)


def swap(board: Board, poses: Records, rng: np.random.Generator) -> Records:
    """Exchange two large parts of different kinds. The parts they land on take the room left."""
    poses = poses.copy()
    kinds, chance = board.parts["first_variant"], board.parts["size"] ** 3
    first = rng.choice(len(poses), p=chance / chance.sum())
    if np.any(kinds != kinds[first]):
        chance = chance * (kinds != kinds[first])
    second = rng.choice(len(poses), p=chance / chance.sum())
    centres = np.stack([poses["x"], poses["y"]], axis=1)
    moved = centres.copy()
    for part, target in ((first, second), (second, first)):
        box = board.variants["bounds"][poses["variant"][part]]
        offset = centres - centres[target]
        covered = np.all((offset > 0.7 * box[:2]) & (offset < 0.7 * box[2:]), axis=1)
        covered &= board.parts["size"] < board.parts["size"][part]
        moved[covered] = centres[part] + offset[covered]
    moved[[first, second]] = centres[[second, first]]
    poses["x"], poses["y"] = moved.T
    return poses


def insert(board: Board, poses: Records, rng: np.random.Generator) -> Records:
    """Move the part that reaches furthest right to a random place."""
    poses = poses.copy()
    ends = right_ends(board, poses)
    last = (ends + rng.uniform(0, 0.05, len(ends))).argmax()
    poses["x"][last] = rng.uniform(0, ends.max())
    poses["y"][last] = rng.uniform(0, board.roll["width"][0])
    return poses


def turned_to_fit(board: Board, poses: Records, length: float) -> Records:
    """Give any part that is longer than the roll its shortest variant."""
    bounds = board.variants["bounds"]
    chosen = bounds[poses["variant"]]
    for part in np.flatnonzero(chosen[:, 2] - chosen[:, 0] > length):
        first = board.parts["first_variant"][part]
        own = bounds[first : first + board.parts["variant_count"][part]]
        poses["variant"][part] = first + (own[:, 2] - own[:, 0]).argmin()
    return poses
