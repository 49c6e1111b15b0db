"""Finds the tables in a grid: each is a heading, of up to three rows, and the rows under it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from nest.formats.lists import words
from nest.formats.lists.cells import is_number
from nest.formats.lists.grid import CellGrid, letter_of
from nest.formats.lists.headings import AXES, SIZES, Heading, heading_of, stacked
from nest.formats.lists.named_files import has_drawing_suffix
from nest.formats.measures import unit_named

NumberedRow = tuple[int, list[str]]
_UNITS_IN_TITLE = re.compile(
    r"\b(?:dimension|dims|size|measure|unit|length|mass|abmess|angaben|einheit|cote|mesure|medida|"
    r"misur|quote|maten|afmeting|eenheid)\w*(?:\W+(?:are|sind|in|en))*\W+([a-z]+)\b(?! ?\d)"
)


@dataclass(eq=False)
class ListTable:
    grid: CellGrid
    headings: list[Heading]
    number: int  # of the heading's last row
    rows: list[NumberedRow] = field(default_factory=list)
    above: list[NumberedRow] = field(default_factory=list)  # titles, in the first table
    title: str = ""  # the one text in the row above the heading

    @cached_property
    def unit(self) -> str | None:
        """That of a line such as "All sizes in mm", above or below."""
        lines = (cells for _, cells in (*self.above, *self.rows) if not any(map(is_number, cells)))
        text = words.plain("\n".join(" ".join(cells)[:200] for cells in lines))
        named = {unit_named(word) for word in _UNITS_IN_TITLE.findall(text) if word != "in"}
        return (named - {None}).pop() if len(named - {None}) == 1 else None

    @property
    def is_stock(self) -> bool:
        return words.names_stock(self.title) or words.names_stock(self.grid.name)


def tables_in(grid: CellGrid, given: Mapping[str, str]) -> list[ListTable]:
    """`given` has the headings, or columns' letters, that the user has named by their meaning."""
    named = {words.compact(heading): meaning for meaning, heading in given.items()}
    tables: list[ListTable] = []
    start = 0
    for index in range(len(grid.rows)):
        if index >= start and (found := _heading_at(grid, index, start, named)):
            headings, first, start = found
            table = ListTable(grid, headings, grid.rows[start - 1][0])
            table.above = [] if tables else grid.rows[:first]
            if tables and tables[-1].rows[-1:] == [grid.rows[first]]:
                tables[-1].rows.pop()  # It is the heading's upper row.
            tables.append(table)
        elif index >= start and tables:
            tables[-1].rows.append(grid.rows[index])
    tables = _without_false_starts(tables)
    for before, table in zip([None, *tables], tables, strict=False):
        above = before.rows if before else table.above
        if above and len(texts := [cell for cell in above[-1][1] if cell]) == 1:
            table.title = "" if is_number(texts[0]) or words.is_total(texts[0]) else texts[0]
            if before and table.title:
                before.rows.pop()
    return tables


def table_by_letters(grid: CellGrid) -> ListTable:
    """For a list whose headings are unknown or missing. It starts at the first number."""
    start = next((k for k, (_, row) in enumerate(grid.rows) if any(map(is_number, row))), 0)
    number, cells = grid.rows[start - 1] if start else (0, [""] * len(grid.rows[0][1]))
    headings = [heading_of(cell) for cell in cells]
    return ListTable(grid, headings, number, grid.rows[start:], grid.rows[: max(start - 1, 0)])


def place_named(table: ListTable, name: str) -> int | None:
    """The column with this heading, or else this letter."""
    texts = [heading.text for heading in table.headings]
    letters = [letter_of(place) for place in range(len(texts))]
    bare = [words.compact(re.sub(r"[(\[].*", "", text)) for text in texts]
    for wanted, among in (
        (name, texts),
        (words.compact(name), [*map(words.compact, texts)]),
        (words.compact(name), bare),
        (name.upper(), letters),
    ):
        if wanted in among:
            return among.index(wanted)
    return None


def _heading_at(
    grid: CellGrid, index: int, earliest: int, named: Mapping[str, str]
) -> tuple[list[Heading], int, int] | None:
    """The headings, their first row and the row after them, if a table starts at this row."""
    number, cells = grid.rows[index]
    numbers = sum(map(is_number, cells))
    if earliest and any(cell[:1].isdigit() or has_drawing_suffix(cell) for cell in cells):
        return None
    if numbers and not any(heading_of(cell).meaning in AXES for cell in cells if len(cell) > 2):
        return None
    headings, first, end = [heading_of(cell) for cell in cells], index, index + 1
    after = grid.rows[end][1] if end < len(grid.rows) else []
    meant = [
        named.get(words.compact(h.text)) or (None if h.has_unknown_word and earliest else h.meaning)
        for h in headings
    ]
    names_files = any(map(has_drawing_suffix, after)) and not any(map(has_drawing_suffix, cells))
    meant += [
        "size"
        for h in headings
        if h.qualifiers == {"cut"}
        and not h.has_unknown_word
        and not h.meaning
        and any(re.search(r"\d ?x ?\d", cell) for cell in after)
    ]
    known = len(set(meant) - {None})
    if not ({*SIZES, "file"} & set(meant) or (names_files and known)) or numbers >= known:
        return None
    if earliest and known < 2 and len(cells) > 1:  # A note or a total under a table.
        return None
    if earliest and any(map(words.mentions_total, cells[:1])):
        return None
    if index > earliest and grid.rows[index - 1][0] == number - 1:
        upper = grid.rows[index - 1][1]
        if not any(map(is_number, upper)) and any(upper[1:]):
            first, headings = index - 1, _joined(upper, cells)
    for _, lower in grid.rows[end : end + 2]:
        if not _continues(headings, lower):
            break
        headings, end = _joined([heading.text for heading in headings], lower), end + 1
    return _with_letters_told_apart(headings), first, end


def _continues(headings: list[Heading], row: list[str]) -> bool:
    """Whether `row` is the heading's second line, with its sizes, units or the like."""
    if any(map(is_number, row)) or any(map(has_drawing_suffix, row)):
        return False
    for upper, cell in zip(headings, row, strict=False):
        lower = heading_of(cell)
        is_remark = not lower.meaning and (lower.unit or lower.qualifiers - {"total", "stock"})
        if not lower.has_unknown_word and (
            (lower.meaning in AXES and upper.meaning in (None, "size") and sum(map(bool, row)) > 1)
            or (is_remark and upper.meaning in (*SIZES, "quantity", "thickness"))
        ):
            return True
    return False


def _joined(upper: list[str], lower: list[str]) -> list[Heading]:
    """An upper cell spans the empty ones after it, as far as they stand over sizes."""
    headings, spanning = [], ""
    for above, below in zip(_moved_left(upper, lower), lower, strict=True):
        own = heading_of(below)
        is_spanned = own.meaning in (*AXES, "thickness") or (own.qualifiers and not own.meaning)
        spanning = above or (spanning if is_spanned else "")
        headings.append(heading_of(below) if above == below else stacked(spanning, below))
    return headings


def _moved_left(upper: list[str], lower: list[str]) -> list[str]:
    """A label such as "Cutting size" may stand over any one of the sizes that it is for."""
    sets: list[dict[str, int]] = [{}]
    for place, cell in enumerate(lower):
        axis = heading_of(cell).meaning or ""
        if axis not in (*AXES, "thickness") or axis in sets[-1]:
            sets.append({})
        if axis in (*AXES, "thickness"):
            sets[-1][axis] = place
    moved = list(upper)
    for places in (list(each.values()) for each in sets):
        labelled = [place for place in places if upper[place]]
        label = heading_of(upper[labelled[0]] if len(labelled) == 1 else "")
        if label.meaning in (None, "size") and label.qualifiers & {"cut", "finished"}:
            moved[labelled[0]], moved[places[0]] = "", label.text
    return moved


def _with_letters_told_apart(headings: list[Heading]) -> list[Heading]:
    """After L, a small l is the French largeur, and A the Spanish ancho."""
    letters = [re.sub(r"\W.*", "", heading.text) for heading in headings]
    if "L" in letters and not any(heading.meaning == "width" for heading in headings):
        for place, letter in enumerate(letters):
            if letter in ("l", "A") and headings[place].meaning in (None, "length"):
                headings[place] = replace(headings[place], meaning="width", word="w")
    return headings


def _without_false_starts(tables: list[ListTable]) -> list[ListTable]:
    """A title such as "Sheet size" or "Drawing: kitchen" looks like a heading."""

    def known(table: ListTable) -> int:
        return len({h.meaning for h in table.headings if not h.has_unknown_word} - {None})

    def has_entries(table: ListTable) -> bool:
        sizes = [k for k, heading in enumerate(table.headings) if heading.meaning in SIZES]
        return any(
            any(re.search(r"\d", cells[k]) for k in sizes) or any(map(has_drawing_suffix, cells))
            for _, cells in table.rows
        )

    best = max(tables, key=known, default=None)
    if best is None:
        return []
    first = next((t for t in tables if known(t) >= min(known(best), 2) and has_entries(t)), best)
    if first is not tables[0]:
        before = tables[tables.index(first) - 1]
        last = max([before.number, *(number for number, _ in before.rows)])
        first.above = [row for row in first.grid.rows if row[0] <= last]
    return tables[tables.index(first) :]
