"""Commands for two trades whose problems are no job: circuit boards and corrugated board."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import nest
from nest.cli.outputs import LayoutFiles, output_paths, report_files
from nest.cli.terminal import say, say_table
from nest.formats.options import Length, size_in
from nest.model.job import clean_units
from nest.rect.corrugator.schedule import SUFFIXES
from nest.report.words import counted

SIZE = "LENGTHxWIDTH"
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="FILE", readable=False, help="A file to write."),
]


def pcb(
    shipping_panel: Annotated[str, Argument(metavar=SIZE, help="The shipping panel's size.")],
    output: Outputs = None,
    gap: Annotated[
        str | None, Option(metavar="LENGTH", help="Around each shipping panel; 0.118in.")
    ] = None,
    smallest: Annotated[str | None, Option(metavar=SIZE, help="Working panel; 16.2x13in.")] = None,
    largest: Annotated[str | None, Option(metavar=SIZE, help="Working panel; 24.5x21.5in.")] = None,
    board: Annotated[
        list[str] | None,
        Option(metavar=SIZE, help="Core board; 49x37, 49x41 and 49x43in. Repeatable."),
    ] = None,
    units: Annotated[
        str | None, Option(metavar="UNIT", help="mm, cm, m or in; the shipping panel's, or in.")
    ] = None,
) -> None:
    """Choose the working panel and core board that yield the most circuit boards."""
    named = re.search(r"[cm]?m(?=\s*$)", shipping_panel.lower())
    units = clean_units(units, "--units") or (named[0] if named else "in")
    best = nest.circuit_boards(
        size_in(shipping_panel, units)[:2],
        gap=Length.of(gap).to(units) if gap else None,
        smallest=size_in(smallest, units)[:2] if smallest else None,
        largest=size_in(largest, units)[:2] if largest else None,
        boards=[size_in(each, units)[:2] for each in board] if board else None,
        units=units,
    )
    files = LayoutFiles(output or [], None, None, False)
    files.vet(best.layout.job, [], [])
    files.save(best.layout)
    panels = counted(len(best.layout.placements), "working panel")
    grid = f"{best.grid[0]} x {best.grid[1]} shipping panels" + ", turned" * best.turned
    say(f"core board     {best.board[0]:g} x {best.board[1]:g} {units}, with {panels}")
    say(
        f"working panel  {best.working_panel[0]:g} x {best.working_panel[1]:g} {units}, with {grid}"
    )
    yielded = counted(best.shipping_panels, "shipping panel")
    say(f"yield          {yielded}, {best.utilization:.2%} of the board")
    files.report(best.layout)


def corrugator(
    file: Annotated[Path, Argument(metavar="ORDERS.json", readable=False)],
    output: Outputs = None,
    time: Annotated[float, Option(metavar="SECONDS", help="Time limit.")] = 30.0,
) -> None:
    """Schedule a corrugator's orders on rolls. -o writes .json or .csv."""
    paths = output_paths(output or [], SUFFIXES, [str(file)])
    schedule = nest.corrugate(file, time)
    for path in paths:
        schedule.save(path)
    rows = [["roll", "length", "trim", "lanes (blanks)"]]
    for run in schedule.runs:
        lanes = " + ".join(f"{n} x {name} ({run.blanks[name]:,})" for name, n in run.lanes.items())
        rows.append([run.roll, f"{run.length:.9g}", f"{run.trim:.9g}", lanes])
    say_table(rows)
    say(f"utilization  {schedule.utilization:.2%}")
    proof = (
        f"within {schedule.gap:.2%} of the best" if schedule.gap else "the best choice of set-ups"
    )
    say(f"cost         {schedule.cost:.10g}, {proof}")
    report_files(paths)
