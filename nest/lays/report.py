"""A plan's figures, for the terminal, a spreadsheet and print."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from nest.lays.plan import CountedLays
from nest.model.job import MILLIMETRES_IN, grouped_by
from nest.report.figures import Facts, Table
from nest.report.garments import ratio_text
from nest.report.words import counted

Rows = list[list[Any]]
# In points.
PICTURE_HEIGHT = 260.0


def facts_of(plan: CountedLays) -> Facts:
    jobs = [lay.layout.job for lay in plan.lays]
    ordered = sum(count for sizes in plan.order.values() for count in sizes.values())
    cut = min(plan.cut(material).total() for material in plan.materials)
    bound = (
        "the fewest possible"
        if plan.bound == len(plan.lays)
        else f"no plan has fewer than {plan.bound}"
    )
    if all(
        part.rotations != "free" and len(part.rotations) == 1 for job in jobs for part in job.parts
    ):
        direction = "all pieces lie one way"
    elif all(grouped_by(job, "same_direction") for job in jobs):
        direction = "the pieces of each garment lie in the same direction"
    else:
        direction = "pieces lie either way"
    return [
        ("lays", f"{len(plan.lays)}" + f", {bound}" * bool(plan.bound)),
        ("fabric", in_bulk(plan.fabric, plan.units)),
        ("garments", f"{cut:,} cut" + f" for {ordered:,} ordered" * bool(ordered)),
        ("utilization", f"{plan.utilization:.2%}"),
        ("direction", direction),
    ]


def in_bulk(length: float, units: str | None) -> str:
    """As fabric is bought."""
    if units is None:
        return f"{length:,.1f}"
    return (
        f"{length / 36:,.1f} yd"
        if units == "in"
        else f"{length * MILLIMETRES_IN[units] / 1000:,.1f} m"
    )


def tables_of(plan: CountedLays) -> dict[str, Table]:
    """For people."""
    digits, units = {"mm": 0, "m": 3}.get(plan.units or "", 1), f" {plan.units}" * bool(plan.units)
    lays = [
        [
            f"{number} {lay.material or ''}".strip() if len(plan.materials) > 1 else str(number),
            f"{plan.length_of(lay):,.{digits}f}{units}",
            f"{lay.layout.utilization:.2%}",
            str(lay.height),
            ", ".join(f"{count} {colour}" for colour, count in lay.plies.items()),
            ratio_text(dict(lay.sizes)),
        ]
        for number, lay in enumerate(plan.lays, 1)
    ]
    named = slice(len(plan.materials) == 1, None)
    colours = [
        [m or "", c, f"{n:,}", in_bulk(f, plan.units)][named] for m, c, n, f in _by_colour(plan)
    ]
    sizes = [[m or "", s, *(f"{n:,}" for n in counts)][named] for m, s, *counts in _by_size(plan)]
    first = 2 - named.start
    return {
        "Lays": Table(
            ["lay", "length", "utilization", "plies", "colours", "sizes"], lays, range(1, 4)
        ),
        "Fabric by colour": Table(
            ["material", "colour", "plies", "fabric"][named], colours, range(first, first + 2)
        ),
        "Over-cut by size": Table(
            ["material", "size", "ordered", "cut", "over-cut"][named],
            sizes,
            range(first, first + 3),
        ),
    }


def rows_of(plan: CountedLays) -> Iterator[list[Any]]:
    """For a spreadsheet: four tables, with an empty row between them."""
    sizes = _sizes(plan)
    colours = list(dict.fromkeys([*plan.order, *(c for lay in plan.lays for c in lay.plies)]))
    yield [
        *("lay", "material", "plies", "marker length", "lay length", "fabric", "utilization"),
        *(f"size {size}" for size in sizes),
        *(f"plies {colour}" for colour in colours),
    ]
    for number, lay in enumerate(plan.lays, 1):
        lengths = lay.layout.used_length, plan.length_of(lay), lay.height * plan.length_of(lay)
        yield [
            *(number, lay.material, lay.height, *(round(each, 4) for each in lengths)),
            round(lay.layout.utilization, 6),
            *(lay.sizes.get(size, 0) for size in sizes),
            *(lay.plies.get(colour, 0) for colour in colours),
        ]
    yield from ([], ["material", "colour", "plies", "fabric"], *_by_colour(plan))
    yield from ([], ["material", "size", "ordered", "cut", "over-cut"], *_by_size(plan))
    yield from ([], ["lays", "bound on lays", "fabric", "units"])
    yield [len(plan.lays), plan.bound, round(plan.fabric, 4), plan.units]


def pdf_of(plan: CountedLays) -> bytes:
    """The figures, and then each lay with its marker."""
    from reportlab.platypus import KeepTogether, PageBreak

    from nest.report.pdf_blocks import Figure, document, facts_block, heading, table_block
    from nest.report.picture import picture_of
    from nest.report.scene import folded, pages_of, scene_of

    style = re.sub(r"(^|, )lay \d+, \d+ pl(y|ies)$", "", plan.lays[0].layout.job.name or "")
    title, tables = f"Lay plan{f': {style}' * bool(style)}", tables_of(plan)
    story = [heading(title, 1), facts_block(facts_of(plan))]
    for name, table in tables.items():
        story += [heading(name, 2), table_block(table, {})]
    story.append(PageBreak())
    for lay, (name, *cells) in zip(plan.lays, tables["Lays"].rows, strict=True):
        scene = scene_of(lay.layout, folded(lay.layout, pages_of(lay.layout)))
        scene.titles.clear()
        facts = facts_block([*zip(tables["Lays"].heading[1:], cells, strict=True)][:4])
        name = f"Lay {name}: {counted(sum(lay.sizes.values()), 'garment')}, {cells[-1]}"
        story.append(
            KeepTogether([heading(name, 2), facts, Figure(picture_of(scene), PICTURE_HEIGHT)])
        )
    return document(title, story)


def _sizes(plan: CountedLays) -> list[str]:
    """In the order's own sequence."""
    return list(
        dict.fromkeys(
            s for sizes in (*plan.order.values(), *(k.sizes for k in plan.lays)) for s in sizes
        )
    )


def _by_colour(plan: CountedLays) -> Rows:
    plies = Counter({(m, colour): 0 for m in plan.materials for colour in plan.order})
    fabric: dict[tuple[str | None, str], float] = {}
    for lay in plan.lays:
        for colour, count in lay.plies.items():
            key = lay.material, colour
            plies[key] += count
            fabric[key] = fabric.get(key, 0.0) + count * plan.length_of(lay)
    return [[*key, count, round(fabric.get(key, 0.0), 4)] for key, count in plies.items()]


def _by_size(plan: CountedLays) -> Rows:
    rows = []
    for material in plan.materials:
        cut = plan.cut(material)
        for size in _sizes(plan):
            made = sum(count for (_, own), count in cut.items() if own == size)
            ordered = (
                sum(sizes.get(size, 0) for sizes in plan.order.values()) if plan.order else made
            )
            rows.append([material, size, ordered, made, made - ordered])
    return rows
