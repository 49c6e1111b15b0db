"""Match points lie whole repeats from the fabric's origin, or from each other."""

from collections.abc import Iterator

from nest.check.fault import Fault
from nest.check.turns import apart
from nest.model.fabric import FABRIC, Match, Repeat
from nest.model.layout import Layout, Placement, stock_of, tolerance_of, turning
from nest.model.validate import shown


def unmatched(layout: Layout) -> Iterator[Fault]:
    job, first = layout.job, dict[tuple[str, str], float]()
    for place, sheet in enumerate(layout.sheets):
        if (repeat := stock_of(layout, sheet).repeat) is None:
            continue
        allowed = repeat.tolerance + tolerance_of(job)
        for index, placement in enumerate(sheet.placements):
            for match in job.part(placement.part).matches:
                for axis, offset, period in _offsets(match, placement, repeat):
                    to_fabric = match.to == FABRIC
                    wanted = 0.0 if to_fabric else first.setdefault((match.to, axis), offset)
                    if (stray := apart(offset, wanted, period)) > allowed:
                        text = (
                            f"sheet {place + 1}: {shown(placement.part)} (placement {index + 1}) "
                            f"misses its match to {shown(match.to)} by {stray:.6g} along {axis}"
                        )
                        yield Fault("match", text, place, (index,))


def _offsets(
    match: Match, placement: Placement, repeat: Repeat
) -> Iterator[tuple[str, float, float]]:
    """Each axis that counts, the point's distance from the origin along it, and the period."""
    turned = match.point @ turning(placement.rotation, placement.mirrored)
    offsets = turned + (placement.x, placement.y) - repeat.origin  # noqa: RUF005
    for axis, offset, period in zip("xy", offsets.tolist(), (repeat.x, repeat.y), strict=True):
        if period and axis in match.axes:
            yield axis, offset, period
