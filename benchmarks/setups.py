"""Trim against patterns, for bars with large quantities: python -m benchmarks.setups"""

from dataclasses import replace
from statistics import mean

import nest
from benchmarks.scaling import bars

ORDERS, LENGTHS, PIECES, SECONDS, BAR = 3, 30, 15_000, 4, 6000


def main() -> None:
    print("| method | a set-up costs, in bars | patterns | trim, % |")
    for method, cost in [("columns", 0), ("sequential", 0), *(("hybrid", n) for n in (1, 3, 10))]:
        jobs = [replace(bars(PIECES, LENGTHS, k), setup_cost=cost * BAR) for k in range(ORDERS)]
        layouts = [nest.solve(job, SECONDS, method=method) for job in jobs]
        patterns = mean(len(each.sheets) for each in layouts)
        trim = mean(100 * (1 - each.utilization) for each in layouts)
        print(f"| `{method}` | {cost} | {patterns:.1f} | {trim:.2f} |", flush=True)


if __name__ == "__main__":
    main()
