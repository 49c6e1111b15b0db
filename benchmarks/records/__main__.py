"""Stores a layout as a record, if it beats the best known one with no tolerance at all.

python -m benchmarks.records JOB LAYOUT --best-known 79.92 --command 'nest solve ...'
"""

import argparse
import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import nest
from benchmarks.records import exact, separate

FOLDER = Path(__file__).parent
# Gaps to buy at slanted contacts, as shares of the roll's width.
GAPS = (1e-6, 1e-7, 1e-5)


def _candidates(layout: nest.Layout) -> Iterator[list[list[Any]]]:
    """The layout itself, and then with its parts shifted apart. Rounding restores an exact fit."""
    width, outlines = layout.job.stock[0].width or 0.0, layout.polygons
    for gap in (0.0, *GAPS):
        moves = (
            separate.shifts(outlines, width, gap * width) if gap else np.zeros((len(outlines), 2))
        )
        if moves is None:
            continue
        for digits in (9, 6, 4):
            yield [
                [
                    each.part,
                    round(each.x + dx, digits),
                    round(each.y + dy, digits),
                    each.rotation % 360,
                ]
                for each, (dx, dy) in zip(layout.placements, moves.tolist(), strict=True)
            ]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.records", description=__doc__.split("\n")[0]
    )
    parser.add_argument("job", type=Path)
    parser.add_argument("layout", type=Path)
    parser.add_argument("--best-known", type=float, required=True, help="in percent")
    parser.add_argument("--command", required=True, help="that made the layout")
    arguments = parser.parse_args()
    job, path = exact.read(arguments.job), FOLDER / arguments.job.name
    to_beat = max(arguments.best_known, exact.read(path)["utilization"] if path.exists() else 0)
    for placements in _candidates(nest.read_layout(arguments.layout)):
        rows = ",\n  ".join(map(json.dumps, placements))
        try:
            percent = 100 * exact.utilization(job, json.loads(f"[{rows}]", parse_float=Fraction))
        except exact.Fault as fault:
            print(f"Not yet exact: {fault}.", file=sys.stderr)
            continue
        if percent <= to_beat:
            sys.exit(f"{float(percent):.4f}% does not beat {float(to_beat)}%.")
        head = {
            "job": f"{arguments.job.resolve().parent.name}/{arguments.job.name}",
            "best_known": arguments.best_known,
            "utilization": int(percent * 10**4) / 10**4,
            "command": arguments.command,
        }
        path.write_text(f'{json.dumps(head, indent=1)[:-2]},\n "placements": [\n  {rows}\n ]\n}}\n')
        print(f"{float(percent):.4f}% is stored in {path}.")
        return
    sys.exit("No gap made the layout exact.")


main()
