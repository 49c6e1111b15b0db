"""The default method: construct, then shorten and separate, with swaps, inserts and the polish."""

import math
from typing import NamedTuple

import numpy as np

from nest.compiled import Records
from nest.geometry.depth_maps import new_depth_maps
from nest.geometry.problem import Arrangement
from nest.sqp.model import Task
from nest.sqp.polish import polish
from nest.strategies import perturb
from nest.strategies.board import arrangement_of, new_board, poses_near, work_done
from nest.strategies.construct import construct
from nest.strategies.separate import RUNNING, begin, new_separation, separate
from nest.strategies.worker import Setup, Worker

# Work is counted in poses tried.
WORK_A_CALL = 50_000
WORK_AN_ITERATION = 1_000_000
MAP_BYTES = 240_000_000
LEAST_MAP_BYTES = 60_000_000

# Shares of the run: workers explore apart, then fall in with the leader, and compress at the end.
FOLLOW_FROM, COMPRESS_FROM = 0.5, 0.85
# Shares of the length to take off: from the first layout, and at the start and end of each phase.
FIRST_STEP, EXPLORE_STEPS, COMPRESS_STEPS = 0.02, (0.01, 0.003), (0.002, 0.0003)
# Sweeps without progress before a separation gives up.
PATIENCE, HASTY_PATIENCE = 150, 50
# The share of the work that may go into polishing failed attempts, without and with turning parts.
POLISH_SHARE, TURNING_POLISH_SHARE = 0.15, 0.35
ROUGH, FINE = 1e-3, 2e-5
MOST_ATTEMPTS = 50
INSERT_SHARE = 0.15


class Attempt(NamedTuple):
    """Where a separation came closest."""

    overlap: float
    poses: Records


class Search(Worker):
    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        super().__init__(setup, rng)
        variants = setup.variants
        memory = max(MAP_BYTES // max(setup.workers, 2), LEAST_MAP_BYTES)
        self.maps = new_depth_maps(variants.shapes, variants.relative_angles, memory)
        self.board = new_board(setup.problem, variants, rng)
        self.separation = new_separation(self.board)
        turns = any(k.part.rotations == "free" or k.part.tilt for k in self.problem.kinds)
        self.polish_share = TURNING_POLISH_SHARE if turns else POLISH_SHARE
        # The search goes on from these poses, on a roll shorter than this.
        self.anchor, self.length = self.board.poses.copy(), math.inf
        self.refined: Arrangement | None = None

    @property
    def poses_tried(self) -> int:
        return int(self.board.roll["poses"][0])

    @property
    def work(self) -> int:
        return work_done(self.maps, self.board) + self.counts.work

    @property
    def can_shorten(self) -> bool:
        return self.length > self.setup.variants.least_length * (1 + 1e-6)

    def run(self) -> Task[None]:
        for _ in self._search():
            self.iterations = self.work // WORK_AN_ITERATION
            yield

    def _search(self) -> Task[None]:
        if not (yield from self._resume()):
            yield from self._construct()
            yield from self._rush()
        while self.can_shorten and self.progress < COMPRESS_FROM:
            yield from self._explore()
        while self.can_shorten:
            yield from self._compress()
        yield from self._polish(arrangement_of(self.board, self.anchor), FINE)

    def _resume(self) -> Task[bool]:
        """Go on from the saved layout, if it is valid or can be repaired."""
        if self.setup.start is None:
            return False
        self._follow_leader()
        polished = yield from polish(self.model, self.setup.start, precision=ROUGH)
        if polished is not None and self.offer(polished, "polish"):
            self._follow(polished)
        return polished is not None or self.leader is self.setup.start

    def _construct(self) -> Task[None]:
        board, placed = self.board, 0
        board.roll["length"] = 1e9
        while placed < len(board.poses):
            placed = construct(self.maps, board, placed, work_done(self.maps, board) + WORK_A_CALL)
            yield
        self._keep(board.poses, "construct")

    def _rush(self) -> Task[None]:
        """Take thick slices off while that is easy."""
        step = FIRST_STEP
        while self.can_shorten and step >= EXPLORE_STEPS[1] and self.progress < FOLLOW_FROM:
            attempt = yield from self._separate(*self._shortened(step), HASTY_PATIENCE)
            if attempt.overlap == 0:
                self._keep(attempt.poses, "shrink")
            else:
                step /= 2

    def _explore(self) -> Task[None]:
        """Try for a shorter roll, disturbing the closest attempts so far, until one succeeds."""
        step = np.interp(self.progress, (0, COMPRESS_FROM), EXPLORE_STEPS)
        (poses, length), strategy = self._shortened(step), "shrink"
        attempts: list[Attempt] = []
        while self.progress < COMPRESS_FROM:
            attempt = yield from self._attempt(poses, length, strategy)
            if self.progress > FOLLOW_FROM:
                self._follow_leader()
            if self.length < length * (1 + 0.5 * step):
                return
            attempts = sorted([*attempts, attempt], key=lambda each: each.overlap)[:MOST_ATTEMPTS]
            rank = min(abs(self.rng.normal(0, 0.2)), 0.999) * len(attempts)
            disturb = perturb.insert if self.rng.random() < INSERT_SHARE else perturb.swap
            poses = disturb(self.board, attempts[int(rank)].poses, self.rng)
            strategy = disturb.__name__

    def _compress(self) -> Task[None]:
        """Take a thin slice off the best arrangement of all workers."""
        self._follow_leader()
        if self.leader is not None and self.leader is not self.refined:
            self.refined = self.leader
            yield from self._polish(self.leader, FINE)
        step = np.interp(self.progress, (COMPRESS_FROM, 1), COMPRESS_STEPS)
        yield from self._attempt(*self._shortened(step), "shrink")

    def _shortened(self, step: float) -> tuple[Records, float]:
        length = max(self.length * (1 - step), self.setup.variants.least_length)
        return perturb.shorten(self.board, self.anchor, length, self.rng), length

    def _attempt(self, poses: Records, length: float, strategy: str) -> Task[Attempt]:
        """Separate, then polish: an attempt that fails narrowly often beats the best after that."""
        attempt = yield from self._separate(poses, length, PATIENCE)
        if attempt.overlap == 0:
            self._keep(attempt.poses, strategy)
        if self.counts.work < self.polish_share * self.work * (2 if attempt.overlap == 0 else 1):
            yield from self._polish(arrangement_of(self.board, attempt.poses), ROUGH)
        return attempt

    def _separate(self, poses: Records, length: float, patience: int) -> Task[Attempt]:
        maps, board, separation, outcome = self.maps, self.board, self.separation, RUNNING
        begin(board, separation, poses, length, patience)
        while outcome == RUNNING:
            outcome = separate(maps, board, separation, work_done(maps, board) + WORK_A_CALL)
            yield
        return Attempt(float(separation.state["least_overlap"][0]), separation.closest.copy())

    def _polish(self, start: Arrangement, precision: float) -> Task[None]:
        polished = yield from polish(self.model, start, precision=precision, to_beat=self.length)
        if polished is not None and polished.length < self.length:
            self.offer(polished, "polish")
            self._follow(polished)

    def _keep(self, poses: Records, strategy: str) -> None:
        arrangement = arrangement_of(self.board, poses)
        self.anchor, self.length = poses.copy(), arrangement.length
        self.offer(arrangement, strategy)

    def _follow_leader(self) -> None:
        if self.leader is not None and self.leader.length < self.length:
            self._follow(self.leader)

    def _follow(self, arrangement: Arrangement) -> None:
        self.anchor = poses_near(self.board, self.setup.variants, self.problem.kind_of, arrangement)
        self.length = arrangement.length
