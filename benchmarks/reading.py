"""Times the reading of DXF drawings of growing size: python -m benchmarks.reading"""

import tempfile
import time
from pathlib import Path

import ezdxf

import nest

print("| entities | parts | seconds |\n| --: | --: | --: |")
for entities in (5_000, 50_000):
    document = ezdxf.new(units=4)
    space = document.modelspace()
    for number in range(entities // 5):  # Slots with a hole, of a thousand different lengths.
        x, y, length = 200 * (number % 100), 50 * (number // 100), 50 + number % 1000 / 10
        for side in (-1, 1):
            space.add_line((x, y + 20 * side), (x + length, y + 20 * side))
            space.add_arc((x + length * (side > 0), y), 20, -90 * side, 90 * side)
        space.add_circle((x, y), 5)
    with tempfile.TemporaryDirectory() as folder:
        document.saveas(Path(folder) / "slots.dxf")
        started = time.perf_counter()
        parts = sum(part.needed for part in nest.read(Path(folder) / "slots.dxf").parts)
        print(f"| {entities:,} | {parts:,} | {time.perf_counter() - started:.1f} |")
