"""Rodrigo, Daundasekera and Perera's patterns: blocks of equal pieces in a row along the sheet.

The longest pieces come first. Branching takes a column or a row off a block, and the blocks after
it take the room. One more block may lie above each, and one of turned pieces at the row's end.
"""

from collections.abc import Iterator
from itertools import product

from nest.rect.codes import ACROSS, ALONG, Code, block, joined
from nest.rect.grid_job import GridJob

# A variant, and its copies along and across the sheet.
Block = tuple[int, int, int]


def codes_on(order: GridJob, blank: int) -> Iterator[Code]:
    """In the paper's order. The same pieces may come more than once."""
    sizes, length, width = (
        order.sizes.tolist(),
        order.blanks[blank].length,
        order.blanks[blank].width,
    )
    fitting = order.panel(blank).fitting.tolist()
    # Each part's plain variant lies with its longer side along the sheet, if it may.
    plain = list({order.items[v]: v for v in sorted(fitting, key=lambda v: sizes[v][0])}.values())
    plain.sort(key=lambda v: (-sizes[v][0], -sizes[v][1]))
    turned = [v for v in fitting if v not in plain]

    def fillings(variants: list[int], length: int, width: int) -> list[Code]:
        codes = [block(v, length // sizes[v][0], width // sizes[v][1]) for v in variants]
        return list(filter(None, codes)) or [()]

    for row in _rows(plain, sizes, length, width):
        columns = [
            [
                joined(ACROSS, (block(variant, along, across), above))
                for above in fillings(
                    [v for v in plain if v != variant],
                    along * sizes[variant][0],
                    width - across * sizes[variant][1],
                )
            ]
            for variant, along, across in row
        ]
        rest = length - sum(along * sizes[variant][0] for variant, along, _ in row)
        for choice in product(*columns, fillings(turned, rest, width)):
            yield joined(ALONG, choice)


def _rows(
    variants: list[int], sizes: list[list[int]], length: int, width: int
) -> Iterator[list[Block]]:
    """Steps 3, 4 and 8 to 11."""
    row: list[Block] = []
    start = 0
    while True:
        rest = length - sum(along * sizes[variant][0] for variant, along, _ in row)
        for variant in variants[start:]:
            if along := rest // sizes[variant][0]:
                row.append((variant, along, width // sizes[variant][1]))
                rest -= along * sizes[variant][0]
        yield list(row)
        row = row[:-1] if row and row[-1][0] == variants[-1] else row
        if not row:
            return
        variant, along, across = row.pop()
        start = variants.index(variant) + 1
        if along < across:
            row.append((variant, along, across - 1))
        elif along > 1:
            row.append((variant, along - 1, width // sizes[variant][1]))
