"""One run of PackingSolver on a `nest-job/1` file. It takes no seed, and forbids every flaw."""

import time
from typing import Any

import packingsolver.irregular as peer
import shapely

import nest
from benchmarks.trial import Trace, Trial
from nest.formats.json_fields import dumped
from nest.formats.nest_json import layout_json


def run(trial: Trial) -> Trace:
    """Nest the trial's job and save the layout, valid or not."""
    job = nest.read(trial.job)
    parameters = peer.OptimizeParameters()
    parameters.time_limit = trial.seconds
    parameters.verbosity_level = 0
    instance, started = _instance(job), time.perf_counter()
    solution = peer.optimize(instance, parameters).solution
    seconds = time.perf_counter() - started
    sheets = [
        nest.Sheet(
            job.stock[used.bin_type_id].name,
            [_placement(job, item) for item in used.items],
            used.copies,
        )
        for used in map(solution.bin, range(solution.number_of_different_bins()))
        if used.items
    ]
    if not any(stock.is_roll for stock in job.stock):
        sheets = _best_last(job, sheets)
    trial.layout_path.write_text(dumped(layout_json(nest.Layout(job, sheets))), encoding="utf-8")
    return Trace(seconds, 0, [])


def _instance(job: nest.Job) -> Any:
    """Sheets are filled in order, and the leftover is at the right end of the last."""
    builder = peer.InstanceBuilder()
    area = sum(part.area * part.needed for part in job.parts)
    strip = len(job.stock) == 1 and job.stock[0].is_roll
    builder.set_objective(
        peer.Objective.OpenDimensionX if strip else peer.Objective.BinPackingWithLeftovers
    )
    builder.set_leftover_mode(peer.LeftoverMode.Left)
    builder.set_item_item_minimum_spacing(job.spacing)
    for stock in job.stock:
        outline = stock.up_to(3 * area / (stock.width or 1)) if stock.is_roll else stock.polygon
        copies = 1 if stock.is_roll else stock.quantity or sum(part.needed for part in job.parts)
        number = builder.add_bin_type(
            _shape(outline).shape, copies=copies, item_bin_minimum_spacing=job.margin
        )
        for flaw in stock.flaws:
            defect = builder.add_defect(number, -1, _shape(flaw.polygon))
            builder.set_item_defect_minimum_spacing(number, defect, job.margin)
    for part in job.parts:
        ranges = [(0.0, 360.0)] if part.rotations == "free" else [(a, a) for a in part.rotations]
        rotations = [(*each, hand) for each in ranges for hand in {False, part.mirror}]
        builder.add_item_type(_shape(part.polygon), copies=part.needed, allowed_rotations=rotations)
    return builder.build()


def _shape(polygon: Any) -> Any:
    def ring(points: Any) -> Any:
        corners = shapely.orient_polygons(shapely.Polygon(points)).exterior.coords[:-1]
        return peer.build_shape(corners)

    return peer.ShapeWithHoles(ring(polygon.exterior), [ring(hole) for hole in polygon.interiors])


def _placement(job: nest.Job, item: Any) -> nest.Placement:
    # PackingSolver mirrors x, which is our mirror and a half turn.
    angle, name = (item.angle + 180 * item.mirror) % 360, job.parts[item.item_type_id].name
    return nest.Placement(name, item.bl_corner.x, item.bl_corner.y, angle, item.mirror)


def _best_last(job: nest.Job, sheets: list[nest.Sheet]) -> list[nest.Sheet]:
    """The order of sheets that counts best for the peer."""
    orders = [[*sheets[:k], *sheets[k + 1 :], sheets[k]] for k in range(len(sheets))]
    return max(orders, key=lambda order: nest.Layout(job, order).utilization, default=[])
