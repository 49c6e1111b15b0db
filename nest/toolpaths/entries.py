"""Gives each contour its leads, tabs and runs, and says what must be cut before what."""

from itertools import pairwise

import numpy as np

from nest.toolpaths.contours import Contour, CutRun, SheetContours
from nest.toolpaths.holding import Cluster, clusters_of
from nest.toolpaths.leads import LeadFinder, stations
from nest.toolpaths.room import gets_tabs
from nest.toolpaths.sharing import Stretch, remaining, shared
from nest.toolpaths.tabs import add_tabs

# A run must be held up to this many cut widths from its end, where it breaks into another cut.
BREAKTHROUGH = 3.0
Common = dict[Contour, dict[int, list[Stretch]]]


def plan_entries(sheet: SheetContours, finder: LeadFinder, sweep: int) -> None:
    machine, cramped = sheet.machine, set[Contour]()
    for contour in (*sheet.outlines, *sheet.holes):
        contour.leads, is_whole = finder.entries(contour)
        if not is_whole:
            cramped.add(contour)
    clusters, held_by = clusters_of(sheet), dict[int, Cluster]()
    holes = [list[Contour]() for _ in sheet.outlines]
    for each in sheet.holes:
        holes[each.part].append(each)
    for hole, cluster in clusters:
        _order(sheet, cluster, hole, holes, cramped, sweep)
        held_by |= dict.fromkeys(cluster.members, cluster)
    for contour in (*sheet.outlines, *sheet.holes):
        if contour in cramped and contour.runs is None:
            _report_cramped(sheet, contour)
    for index, outline in enumerate(sheet.outlines):
        if gets_tabs(sheet.parts[index], machine, sheet.scale):
            add_tabs(outline, sheet, finder)
        if index in held_by and not outline.tabs:
            _end_where_held(outline, held_by[index])
    for each in sheet.holes:
        # Tabs on a part in a hole are no use if the scrap around it falls out.
        if any(sheet.outlines[index].tabs for index in each.neighbours):
            add_tabs(each, sheet, finder)
    for hole, cluster in clusters:
        chain = [*(sheet.outlines[k] for k in cluster.ranks), hole]
        for first, second in pairwise(chain):
            assert first is not None
            first.before = second


def _order(
    sheet: SheetContours,
    cluster: Cluster,
    hole: Contour | None,
    holes: list[list[Contour]],
    cramped: set[Contour],
    sweep: int,
) -> None:
    """Ranks the cluster's parts, and takes from each the lines that an earlier one cuts."""
    outlines, members = sheet.outlines, set(cluster.members)
    contours = [outlines[k] for k in cluster.members] + ([hole] if hole else [])
    common: Common = {contour: {} for contour in contours}
    for contour in contours if sheet.machine.common_line else ():
        for other in members.intersection(contour.neighbours):
            if stretches := shared(contour, outlines[other]):
                common[contour][other] = stretches

    def can_start(index: int, done: dict[int, int]) -> bool:
        return outlines[index] not in cramped or any(k in done for k in common[outlines[index]])

    cluster.order(sweep, can_start)
    for contour, lines in common.items():
        rank = len(members) if contour is hole else cluster.ranks[contour.part]
        earlier = [other for other in lines if cluster.ranks[other] < rank]
        contour.common = [each for stretches in lines.values() for each in stretches]
        if not earlier:
            continue
        cut = [each for other in earlier for each in lines[other]]
        contour.runs = remaining(contour, cut, sheet.machine.cut_width / 2)
        # Holes go before the first cut along their part's outline, whoever makes it.
        for own in () if contour is hole else holes[contour.part]:
            if own.before is contour:
                own.before = outlines[min(earlier, key=cluster.ranks.__getitem__)]


def _report_cramped(sheet: SheetContours, contour: Contour) -> None:
    lead = f"{sheet.machine.lead / sheet.scale:.4g} {sheet.job.units}"
    if not sheet.machine.common_line:
        where = "in a hole of" if contour.loop.is_hole else "beside"
        text = f"there is no room for a lead of {lead} {where} {sheet.label(contour.part)}"
        raise sheet.refuse(text, ", or give a shorter --lead")
    text = f"common lines leave no room for a lead of {lead}, so it is pierced nearer its edge"
    sheet.note(sheet.parts[contour.part].name, text)


def _end_where_held(contour: Contour, cluster: Cluster) -> None:
    """Otherwise the part would come loose with slivers still to cut, beside earlier cuts."""
    machine, length = cluster.sheet.machine, contour.loop.spans.length
    back = BREAKTHROUGH * machine.cut_width
    runs = contour.runs
    if runs is None:
        starts = contour.leads.positions
        is_held = cluster.is_held(contour, starts - back - machine.lead)
        if (is_held := is_held & cluster.is_held(contour, starts - back)).any():
            contour.leads = contour.leads.only(is_held)
            return
        runs = contour.runs_from(0)
    else:
        for choices in (runs, [CutRun(run.end, run.start) for run in runs]):
            ends = np.array([r.end - np.clip((r.end - r.start) / 2, -back, back) for r in choices])
            for last in np.flatnonzero(cluster.is_held(contour, ends))[::-1].tolist():
                contour.runs = [*runs[last + 1 :], *runs[:last], choices[last]]
                return
    # No run ends where it is held, so one is cut from both of its ends to such a place.
    places = stations(contour.loop, 2)
    places = places[cluster.is_held(contour, places)]
    for last, run in enumerate(runs):
        along = (places - run.start) % length
        for place in run.start + along[along < run.end - run.start][-1:]:
            halves = [run._replace(end=place), CutRun(run.end, place)]
            contour.runs = [*runs[last + 1 :], *runs[:last], *halves]
            return
