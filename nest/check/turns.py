"""Parts lie at allowed angles, and are flipped over only if they may be."""

from collections.abc import Iterator

from nest.check.sheet import Finding, SheetView

ANGLE_TOLERANCE = 1e-9


def apart(first: float, second: float, period: float = 360.0) -> float:
    """How far two values are from differing by whole periods."""
    return abs((first - second + period / 2) % period - period / 2)


def wrongly_turned(view: SheetView) -> Iterator[Finding]:
    for index, (part, placement) in enumerate(zip(view.parts, view.sheet.placements, strict=True)):
        angle = placement.rotation
        if part.rotations != "free":
            stray = min(apart(angle, listed) for listed in part.rotations)
            if stray > part.tilt + ANGLE_TOLERANCE:
                text = f"{view.label(index)} may not be turned by {angle:.10g} degrees"
                yield "rotation", text, (index,)
        if placement.mirrored and not part.mirror:
            yield "mirror", f"{view.label(index)} may not be mirrored", (index,)
