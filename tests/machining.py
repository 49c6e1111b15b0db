"""Layouts for machines, and a reader of G-code that shares nothing with the package."""

import cmath
import math
import re
from dataclasses import replace

import numpy as np
import shapely
import shapely.ops

import nest

MACHINES = ("grbl-laser", "linuxcnc-plasma", "qtplasmac", "mach3-plasma", "router")


def in_rows(job, seed=None, across=None):
    """Every copy in rows on one sheet; with a seed, turned and mirrored at random."""
    rng, gap, items = np.random.default_rng(seed), job.spacing, []
    job = replace(job, parts=[replace(p, rotations="free", mirror=True) for p in job.parts])
    for part in job.parts:
        for _ in range(part.quantity):
            pose = () if seed is None else (rng.uniform(0, 360), bool(rng.integers(2)))
            at = nest.Placement(part.name, 0, 0, *pose)
            items.append((at, at.apply(part.polygon).bounds))
    across = across or math.ceil(math.sqrt(len(items)))
    x = y = height = length = 0.0
    placements = []
    for number, (at, (left, bottom, right, top)) in enumerate(items):
        if number and number % across == 0:
            x, y, height = 0.0, y + height + gap, 0.0
        placements.append(replace(at, x=job.margin + x - left, y=job.margin + y - bottom))
        length, height = max(length, x + right - left), max(height, top - bottom)
        x += right - left + gap
    sheet = nest.Stock("sheet", length=length + 2 * job.margin, width=y + height + 2 * job.margin)
    return nest.Layout(replace(job, stock=[sheet]), [nest.Sheet("sheet", placements)])


def tiles(count, **rules):
    return nest.Job([nest.Part("tile", length=200, width=100, quantity=count)], units="mm", **rules)


def moves_in(text):
    """Each move's code, start, end, centre, height at its end, feed, and power (0 when off)."""
    here, z, feed, power, is_on = 0j, 0.0, 0.0, 1.0, False
    for line in text.splitlines():
        words = re.findall(r"([A-Z])(-?[\d.]+)", re.sub(r"\(.*\)", "", line))
        values = {letter: float(number) for letter, number in words}
        is_on = {3: True, 4: True, 5: False}.get(values.get("M"), is_on)
        feed, power, z = values.get("F", feed), values.get("S", power), values.get("Z", z)
        if values.get("G") in (0, 1, 2, 3):
            end = complex(values.get("X", here.real), values.get("Y", here.imag))
            centre = here + complex(values.get("I", 0), values.get("J", 0))
            yield int(values["G"]), here, end, centre, z, feed, power * is_on
            here = end


def points_of(code, start, end, centre):
    if code < 2:
        return [end]
    hand = 1 if code == 3 else -1
    sweep = hand * cmath.phase((end - centre) / (start - centre)) % math.tau
    count = math.ceil(sweep * math.sqrt(abs(start - centre) / 0.008)) + 1
    turns = np.exp(1j * hand * sweep * np.arange(1, count) / count)
    return [*(centre + (start - centre) * turns), end]


def cuts_in(text, depth=None, power=None):
    """As lines, in order: what is cut at this power, or by a router down to this depth."""
    cuts, is_cutting, height = [], False, 0.0
    for code, start, end, centre, z, _, own in moves_in(text):
        is_deep = depth is None or max(z, height) <= 1e-4 - depth
        was_cutting, height = is_cutting, z
        is_cutting = code > 0 and own > 0 and power in (None, own) and is_deep
        if is_cutting:
            cuts += [] if was_cutting else [[start]]
            cuts[-1] += points_of(code, start, end, centre)
    return [shapely.LineString([(p.real, p.imag) for p in cut]) for cut in cuts]


def pieces_left(layout, cuts, width):
    kerfs = shapely.union_all(shapely.buffer(cuts, width / 2, quad_segs=24))
    return shapely.get_parts(layout.job.stock[0].polygon - kerfs)


def assert_cut_to_size(layout, cuts, width, shapes=None):
    """Each part comes out within 0.05 mm, but for what a round tool cannot reach."""
    pieces = pieces_left(layout, cuts, width)
    for shape in shapes or layout.polygons:
        [piece] = pieces[shapely.contains(pieces, shape.point_on_surface())]
        reach = width / 2 + 0.01
        fullest = shape.buffer(reach, quad_segs=32).buffer(-reach, quad_segs=32)
        assert piece.covers(shape.buffer(-0.05))
        assert fullest.buffer(0.05).covers(piece)


def assert_held_until_finished(layout, cuts, width):
    """By brute force: shortly before a part's last cut ends, it still hangs in the sheet."""
    sheet = layout.job.stock[0].polygon
    kerfs = shapely.buffer(cuts, width / 2 + 0.02)
    for polygon in layout.polygons:
        left, last = polygon.boundary, None
        for number in np.flatnonzero(shapely.intersects(kerfs, left)):
            if (rest := left - kerfs[number]).length < left.length - 0.1:
                left, last = rest, number
        most = shapely.ops.substring(cuts[last], 0, max(cuts[last].length - 5 * width - 16, 0.01))
        pieces = pieces_left(layout, [*cuts[:last], most], width + 0.04)
        [piece] = pieces[shapely.contains(pieces, polygon.point_on_surface())]
        assert piece.intersects(sheet.exterior)
