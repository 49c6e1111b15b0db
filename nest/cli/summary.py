"""What the commands say about a job or a layout."""

import sys

from nest.cli.terminal import say, say_table
from nest.job import Job, Part
from nest.layout import Layout, Statistics
from nest.report.scene import shortened, with_units
from nest.validate import shown

STOPS = {
    "time": "the time limit",
    "iterations": "the last iteration",
    "target": "the target",
    "optimum": "a proven optimum",
    "converged": "a local optimum",
    "interrupt": "Ctrl-C",
}


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def list_parts(job: Job) -> None:
    heading = ["part", "quantity", "length", "width", "area", "holes", "rotations"]
    say_table([heading, *map(_part_row, job.parts)])
    copies = counted(sum(part.quantity for part in job.parts), "part")
    say(f"{copies} of {counted(len(job.parts), 'type')}; units: {job.units or 'none stated'}")


def _part_row(part: Part) -> list[str]:
    turns = "free" if part.rotations == "free" else ",".join(f"{a:g}" for a in part.rotations)
    turns = shortened(turns, 30) + (f" tilt {part.tilt:g}" if part.tilt else "")
    sizes = (f"{size:.6g}" for size in (*part.size, part.area))
    return [
        part.name,
        str(part.quantity),
        *sizes,
        str(len(part.holes)),
        turns + " mirror" * part.mirror,
    ]


def describe(layout: Layout) -> None:
    job = layout.job
    placed = sum(sheet.count * len(sheet.placements) for sheet in layout.sheets)
    wanted = sum(part.quantity for part in job.parts)
    say(f"placed       {placed:,} of {counted(wanted, 'part')}")
    say(f"utilization  {layout.utilization:.2%}")
    if layout.sheets:
        length, width = (with_units(x, job.units) for x in (layout.used_length, job.stock[0].width))
        say(f"used         {length} of a roll {width} wide")
    for entry in layout.unplaced:
        say(f"unplaced     {entry.quantity} x {shown(entry.part)}: {entry.reason}", sys.stderr)


def describe_run(run: Statistics, in_full: bool) -> None:
    say(
        f"search       {run.seconds:.1f} s, {counted(run.workers, 'worker')}, seed {run.seed}, "
        f"ended by {STOPS[run.stopped_by or 'time']}"
    )
    if in_full:
        say(f"method       {run.method}, {counted(run.iterations, 'iteration')}")
        say(f"poses        {run.poses:,}")
        say(
            f"SQP          {counted(run.sqp_calls, 'call')}; {run.active_constraints:,} of "
            f"{run.all_constraints:,} pair constraints active"
        )
        gains = ", ".join(f"{name} {100 * gain:.2f}" for name, gain in run.gains.items())
        say(f"points won   {gains}")
