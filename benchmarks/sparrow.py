"""One run of sparrow, through its Python binding, on a `nest-job/1` file."""

import json
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import shapely
import spyrrow
from shapely import affinity

from benchmarks.trial import Trace, Trial

POLL_SECONDS = 0.1
Json = dict[str, Any]


def run(trial: Trial) -> Trace:
    """Nest the trial's job and save the layout."""
    job = json.loads(Path(trial.job).read_text(encoding="utf-8"))
    if job.get("spacing") or job.get("margin"):
        raise SystemExit(f"{trial.job}: sparrow is compared on jobs without spacing or margin.")
    items = [_item(part) for part in job["parts"]]
    instance = spyrrow.StripPackingInstance("job", job["stock"][0]["width"], items)
    # As sparrow's own command line runs it: the whole time is used, narrow concavities are closed.
    config = spyrrow.StripPackingConfig(
        early_termination=False,
        total_computation_time=round(trial.seconds),
        num_workers=trial.workers,
        seed=trial.seed,
        narrow_concavity_cutoff=(0.01, 0.01),
    )
    queue = spyrrow.ProgressQueue(detailed=True)
    feasible = (spyrrow.ReportType.ExplFeas, spyrrow.ReportType.CmprFeas)
    curve, poses, started = [], 0, time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(instance.solve, config, progress=queue)
        running = True
        while running:
            running = bool(wait([future], POLL_SECONDS).not_done)
            now = time.perf_counter() - started
            curve += [(now, found.density) for kind, found in queue.drain() if kind in feasible]
            events = queue.drain_events()
            poses += sum(
                e.total_evals for e in events if isinstance(e, spyrrow.SeparationResultEvent)
            )
    trial.layout_path.write_text(json.dumps(_layout(job, future.result())), encoding="utf-8")
    return Trace(now, poses, curve)


def _outline(part: Json) -> shapely.Polygon:
    if "outline" in part:
        return shapely.Polygon(part["outline"])
    return shapely.box(0, 0, part["length"], part["width"])


def _item(part: Json) -> spyrrow.Item:
    rotations = part.get("rotations", [0, 90, 180, 270])
    points = [(x, y) for x, y in _outline(part).exterior.coords]
    angles = None if rotations == "free" else rotations
    return spyrrow.Item(part["name"], points, part.get("quantity", 1), angles)


def _layout(job: Json, solution: spyrrow.StripPackingSolution) -> Json:
    outlines = {part["name"]: _outline(part) for part in job["parts"]}
    placed = solution.placed_items
    # The left end moves to x = 0, so that slack there does not count against sparrow.
    left = min(
        affinity.rotate(outlines[item.id], item.rotation, origin=(0, 0)).bounds[0]
        + item.translation[0]
        for item in placed
    )
    placements = [
        {
            "part": item.id,
            "x": item.translation[0] - left,
            "y": item.translation[1],
            # Single precision returns 180 as 179.99999.
            "rotation": round(item.rotation, 4),
        }
        for item in placed
    ]
    sheet = {"stock": job["stock"][0]["name"], "placements": placements}
    return {"format": "nest-layout/1", "job": job, "sheets": [sheet]}
