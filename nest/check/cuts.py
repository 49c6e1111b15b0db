"""A saw can make the cuts: from edge to edge, in few enough stages, and few enough on a bar."""

from collections.abc import Iterator

import shapely

from nest.check.sheet import Finding, SheetView
from nest.model.guillotine import stages_needed


def not_sawable(view: SheetView) -> Iterator[Finding]:
    job, cores = view.job, view.cores
    if job.max_pieces and len(cores) > job.max_pieces:
        yield "pieces", f"it has {len(cores)} pieces; the most is {job.max_pieces}", ()
    if job.cuts == "guillotine" and not job.is_bars:
        stages, stuck = stages_needed(shapely.bounds(cores).reshape(-1, 4), job.spacing)
        if stuck:
            text = f"no edge-to-edge cut parts {view.label(stuck[0])} from its neighbours"
            yield "cuts", text, stuck
        elif stages > (job.stages or stages):
            yield "cuts", f"it takes {stages} stages of cuts; the most is {job.stages}", ()
