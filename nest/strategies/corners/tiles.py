"""A part, or several that are joined along their edges, in each way that it may lie."""

from cmath import phase, rect
from collections.abc import Iterator
from math import degrees, radians
from typing import NamedTuple

from nest.model.layout import Placement
from nest.model.part import Part
from nest.strategies.corners.rings import Ring, angles_of, edges_of, polygon_of

SAME_TURN = 1e-9


class TileMotion(NamedTuple):
    """Mirror, multiply by `turn`, and add `shift`."""

    turn: complex = 1
    shift: complex = 0
    mirrored: bool = False

    def of(self, ring: Ring) -> Ring:
        points = [z.conjugate() for z in reversed(ring)] if self.mirrored else ring
        return [self.turn * z + self.shift for z in points]

    def after(self, first: "TileMotion") -> "TileMotion":
        turn = first.turn.conjugate() if self.mirrored else first.turn
        return TileMotion(
            self.turn * turn, self.of([first.shift])[0], self.mirrored != first.mirrored
        )


class Member(NamedTuple):
    part: Part
    ring: Ring  # as the part is drawn
    motion: TileMotion

    def is_allowed(self) -> bool:
        part, motion = self.part, self.motion
        return (part.mirror or not motion.mirrored) and (
            part.rotations == "free" or any(abs(t - motion.turn) < SAME_TURN for t in _turns(part))
        )

    def placement(self) -> Placement:
        part, (turn, shift, mirrored) = self.part, self.motion
        angle = round(degrees(phase(turn)), 10) % 360
        if part.rotations != "free":
            angle = min(part.rotations, key=lambda each: abs(rect(1, radians(each)) - turn))
        return Placement(part.name, round(shift.real, 10), round(shift.imag, 10), angle, mirrored)


class TileCorner(NamedTuple):
    """Of a tile after `motion`. Edge `leaving` starts at `ring[0]`."""

    tile: "Tile"
    motion: TileMotion
    ring: Ring
    leaving: complex
    angle: float
    next_angle: float

    def laid(self, start: complex, heading: complex) -> TileMotion:
        """What brings this corner to `start`, with its edge along `heading` if it may turn."""
        turn = heading / self.leaving if self.tile.is_free else 1
        turn /= abs(turn)
        return TileMotion(turn, start - turn * self.ring[0]).after(self.motion)


class Tile:
    def __init__(self, members: list[Member], ring: Ring, near: float) -> None:
        self.members, self.ring, self.area = members, ring, polygon_of(ring).area
        self.is_free = all(each.part.rotations == "free" for each in members)
        self.corners: list[TileCorner] = []
        seen = set()
        for motion in self._motions():
            points = motion.of(ring)
            angles = angles_of(points)
            for k, (a, b) in enumerate(edges_of(points)):
                own = points[k:] + points[:k]
                # A symmetric tile has the same corner several times.
                unit = near * ((b - a) / abs(b - a) if self.is_free else 1)
                key = tuple((round((w := (z - a) / unit).real), round(w.imag)) for z in own)
                if key not in seen:
                    seen.add(key)
                    following = angles[(k + 1) % len(own)]
                    self.corners.append(TileCorner(self, motion, own, b - a, angles[k], following))

    def moved(self, motion: TileMotion) -> list[Member]:
        return [Member(part, ring, motion.after(own)) for part, ring, own in self.members]

    def _motions(self) -> Iterator[TileMotion]:
        listed = next((each for each in self.members if each.part.rotations != "free"), None)
        for mirrored in (False, True):
            turns: list[complex] = [1]
            if listed:
                own = TileMotion(mirrored=mirrored).after(listed.motion).turn
                turns = [turn / own for turn in _turns(listed.part)]
            for motion in (TileMotion(turn, 0, mirrored) for turn in turns):
                if all(each.is_allowed() for each in self.moved(motion)):
                    yield motion


def _turns(part: Part) -> list[complex]:
    return [] if part.rotations == "free" else [rect(1, radians(a)) for a in part.rotations]
