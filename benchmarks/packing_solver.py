"""One run of PackingSolver on a `nest-job/1` file. It takes no seed, and forbids every flaw."""

import time
from collections.abc import Iterator
from typing import Any

import packingsolver.irregular as peer
import shapely

import nest
from benchmarks import packing_solver_saws as saws
from benchmarks.trial import Trace, Trial
from nest.formats.json_fields import dumped
from nest.formats.nest_json import layout_json


def run(trial: Trial) -> Trace:
    """Nest the trial's job and save the layout, valid or not."""
    job = nest.read(trial.job)
    module, instance = saws.instance(job) if job.is_sawn else (peer, _instance(job))
    parameters = module.OptimizeParameters()
    parameters.time_limit = trial.seconds
    parameters.verbosity_level = 0
    started = time.perf_counter()
    solution = module.optimize(instance, parameters).solution
    seconds, sheets = time.perf_counter() - started, []
    for used in map(solution.bin, range(solution.number_of_different_bins())):
        if placed := list((saws.placements if job.is_sawn else _placements)(job, used)):
            sheets.append(nest.Sheet(job.stock[used.bin_type_id].name, placed, used.copies))
    if not job.is_sawn and not any(stock.is_roll for stock in job.stock):
        sheets = _best_last(job, sheets)
    trial.layout_path.write_text(dumped(layout_json(nest.Layout(job, sheets))), encoding="utf-8")
    return Trace(seconds, 0, [])


def _instance(job: nest.Job) -> Any:
    """Sheets are filled in order, and the leftover is at the right end of the last."""
    builder = peer.InstanceBuilder()
    area = sum(part.area * part.needed for part in job.parts)
    strip = len(job.stock) == 1 and job.stock[0].is_roll
    least = peer.Objective.OpenDimensionX if strip else peer.Objective.BinPackingWithLeftovers
    builder.set_objective(peer.Objective.Knapsack if job.objective == "max-value" else least)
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
        copies = part.needed or int(job.stock[0].polygon.area // part.area)
        builder.add_item_type(_shape(part.polygon), copies=copies, allowed_rotations=rotations)
    return builder.build()


def _shape(polygon: Any) -> Any:
    def ring(points: Any) -> Any:
        corners = shapely.orient_polygons(shapely.Polygon(points)).exterior.coords[:-1]
        return peer.build_shape(corners)

    return peer.ShapeWithHoles(ring(polygon.exterior), [ring(hole) for hole in polygon.interiors])


def _placements(job: nest.Job, used: Any) -> Iterator[nest.Placement]:
    for item in used.items:
        # PackingSolver mirrors x, which is our mirror and a half turn.
        angle, name = (item.angle + 180 * item.mirror) % 360, job.parts[item.item_type_id].name
        yield nest.Placement(name, item.bl_corner.x, item.bl_corner.y, angle, item.mirror)


def _best_last(job: nest.Job, sheets: list[nest.Sheet]) -> list[nest.Sheet]:
    """The order of sheets that counts best for the peer."""
    orders = [[*sheets[:k], *sheets[k + 1 :], sheets[k]] for k in range(len(sheets))]
    return max(orders, key=lambda order: nest.Layout(job, order).utilization, default=[])
