"""CSV as programs write it (RFC 4180), and as people type it.

The standard library's reader lets a stray quote, such as a ditto mark, swallow the rows after it.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from nest.formats.lists.cells import is_number
from nest.formats.lists.grid import CellGrid
from nest.formats.lists.words import is_ditto

SEPARATORS = "\t;|,"
SAMPLE_ROWS, SAMPLE_CHARACTERS = 200, 100_000
_QUOTED = re.compile(r' *=?"((?:[^"]++|"")*+)"')


def grid_in(text: str, warn: Callable[[str], None]) -> CellGrid:
    text = re.sub(r"\r+\n?", "\n", text)
    declared = re.match(r'\s*"?sep=(.)"?[,;\t]*\n', text, re.I)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    elif re.fullmatch(r'(?:"(?:[^"\n]++|"")*+"[,;]*+(?:\n++|\Z))++', text):
        # A spreadsheet that did not know the separator has saved each row as one cell.
        text = re.sub(r'^"(.*)"[,;]*$', lambda row: row[1].replace('""', '"'), text, flags=re.M)
    separator = declared[1] if declared else max(SEPARATORS, key=lambda each: _fit(text, each))
    grid, unclosed = CellGrid(separator=separator), []
    for number, cells, has_open_quote in _rows(text, separator):
        grid.add(number, cells)
        unclosed += [number] * has_open_quote
    if unclosed:
        more = f", as in {len(unclosed) - 1:,} more" * (len(unclosed) > 1)
        warn(
            f"in row {unclosed[0]} a quote is not closed{more}, so its cell is taken to end at the "
            "next separator. Close the quote if the cell goes on."
        )
    return grid.padded()


def _fit(text: str, separator: str) -> tuple[int, int, int]:
    """The right separator parts the heading too, and sets the numbers free."""
    sample = islice(_rows(text[:SAMPLE_CHARACTERS], separator), SAMPLE_ROWS)
    rows = [[cell.strip() for cell in cells] for _, cells, _ in sample]
    counts = [(len(row), sum(map(is_number, row))) for row in rows if len(row) > 1]
    if separator == ";" and re.fullmatch(r"\s*[^\d,\n]+(?:\n+\d+(?:,\d\d?)?)+\s*", text[:2000]):
        return 2, 0, 0  # One column, with decimal commas.
    has_heading = any(numbers == 0 for _, numbers in counts)
    numbers = sum(numbers for _, numbers in counts)
    return numbers > 0, numbers + 2 * has_heading * len(counts), sum(n for n, _ in counts)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str], bool]]:
    """Each row's number, its cells, and whether a quote in it stays open."""
    bare = re.compile(rf"[^\n{re.escape(separator)}]*")
    start, number = 0, 0
    while start < len(text):
        number += 1
        end = text.find("\n", start) % (len(text) + 1)
        if '"' not in text[start:end]:
            if end > start:
                yield number, text[start:end].split(separator), False
            start = end + 1
            continue
        cells, has_open_quote, row_start = [], False, start
        while True:
            quoted = _QUOTED.match(text, start)
            if quoted and not _is_one_cell(text, row_start, quoted, separator):
                quoted = None
            rest = bare.match(text, quoted.end() if quoted else start)
            assert rest is not None
            cell = rest[0]
            if quoted:
                cell = quoted[1].replace('""', '"') + cell
            elif cell.lstrip().startswith('"') and not is_ditto(cell.strip()):
                cell, has_open_quote = cell.lstrip()[1:], True
            cells.append(cell)
            start = rest.end() + 1
            if text[rest.end() : start] != separator:
                break
        yield number, cells, has_open_quote


def _is_one_cell(text: str, row_start: int, quoted: re.Match[str], separator: str) -> bool:
    """Or else the two quotes belong to different cells."""
    inside = quoted[1]
    if inside == "\n" or (inside[:1] in (separator, "\n") and separator in inside):
        return False
    if "\n" not in inside:
        return True
    if text[quoted.end() : quoted.end() + 80].lstrip(" ")[:1] not in (separator, "\n", ""):
        return False
    # Lines that have numbers in the same columns are rows.
    first, *others = (
        {k for k, cell in enumerate(line.split(separator)) if is_number(cell.strip(' "'))}
        for line in text[row_start : quoted.end()].split("\n", 3)[:3]
    )
    return not any(len(first & other) >= 2 for other in others)
