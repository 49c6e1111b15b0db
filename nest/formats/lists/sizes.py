"""The sizes in a list's rows, and the marks and units that they are written with."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median

from nest.formats.lists import words
from nest.formats.lists.cells import Numbers, require_value
from nest.formats.lists.columns import TWO_SIZES
from nest.formats.lists.headings import AXES, heading_of
from nest.formats.lists.remarks import Remarks
from nest.formats.lists.rows import SHAPES, ListRow
from nest.formats.measures import EITHER, Measure, decimal_marks_in, unit_named
from nest.formats.options import ReadOptions
from nest.model.errors import InputError
from nest.model.job import MILLIMETRES_IN
from nest.model.units import converted, factor_between
from nest.model.validate import shown

# The sizes in one list are seldom further apart than this, in their middles or from them.
MIDDLES_APART, FROM_THE_MIDDLE = 20, 100
_BETWEEN = re.compile(r"[x\u00d7*](?<![a-z]{2}x)| by | par | por |/(?=\d{3})(?!128)", re.I)
_LETTERED = re.compile(r"\(?([lwhdbt])\)? ?[=:]? ?(\d.*)|(.*?[\d\"m]) ?\(?([lwhdbt])\)?", re.I)


def numbers_for(rows: list[ListRow], options: ReadOptions, remarks: Remarks) -> Numbers:
    """Settles whether such as 1.200 is above a thousand, by the other numbers of the list."""
    if options.decimal_mark:
        return Numbers(options.decimal_mark)
    sizes = [row[name] for row in rows for name in SHAPES if name != "file" and row[name]]
    others = (row[name] for row in rows for name in ("thickness", "third", "clearance"))
    marks = decimal_marks_in([*sizes, *others])
    separator = rows[0].columns.table.grid.separator
    either = [found for cell in sizes for found in EITHER.finditer(cell)]
    if len(marks) == 1:
        return Numbers(marks.pop())
    if marks or not either:
        return Numbers(None if marks else "," if separator == ";" else ".")
    mark, other = (".", ",") if either[0][1] == "." else (",", ".")
    if any(found[1] != mark for found in either):
        return Numbers(None)
    # Programs that part cells by semicolons write decimal commas.
    is_large = max(len(found[0]) for found in either) == len("100.000")
    if is_large or (mark == "." and separator != ";"):
        return Numbers(mark)
    wholes = [int(n) for cell in sizes for n in re.findall(r"(?<![\d.,])\d{1,9}(?![\d.,])", cell)]
    units = {rows[0].columns.heading("length").unit, unit_named(either[0].string[-2:])}
    if "m" in units or not ("mm" in units or (wholes and median(wholes) >= 50)):
        return Numbers(mark if "m" in units else None)
    if (separator, mark) != (",", ",") and "mm" not in units:
        remarks.warn(
            f"in {shown(either[0].string)}, {shown(mark)} is taken to mark thousands. "
            f"--decimal-mark {'point' if mark == '.' else 'comma'} changes that."
        )
    return Numbers(other)


@dataclass
class _Size:
    row: ListRow
    meaning: str
    cell: str
    value: float
    unit: str | None


class Sizes:
    """Each row's "length" and "width" in `units`, and the thickness that came with them."""

    def __init__(self, rows: list[ListRow], numbers: Numbers, options: ReadOptions) -> None:
        self.numbers, self.options = numbers, options
        self.by_row = {id(row): self._sizes_in(row) for row in rows if not row["file"]}
        sizes = [size for own in self.by_row.values() for size in own.values()]
        self.has_any = bool(sizes)
        self.units = self._settled(sizes) if sizes else None
        self._doubt_the_tiny(sizes)

    def of(self, row: ListRow) -> dict[str, float]:
        return {
            name: converted(size.value, factor_between(size.unit, self.units))
            for name, size in self.by_row[id(row)].items()
        }

    def measure(self, row: ListRow, meaning: str, cell: str | None = None) -> Measure:
        """With the unit that the cell or its heading names."""
        value, unit = self.numbers.measure(cell or row[meaning])
        unit = unit or row.columns.heading(meaning).unit
        return (12 * value, "in") if unit == "ft" else (value, unit)

    def length(self, row: ListRow, meaning: str, cell: str | None = None) -> float:
        value, unit = self.measure(row, meaning, cell)
        if unit and not self.units:
            raise InputError("it names a unit, but the sizes do not. Give --assume-units.")
        length: float = converted(value, factor_between(unit, self.units))
        return length

    def _sizes_in(self, row: ListRow) -> dict[str, _Size]:
        for name in ("length", "width"):
            if not row[name] and row[f"finished_{name}"]:
                row.cells[name] = row[f"finished_{name}"]
                row.warn(
                    f"{row.label(name)} is empty in {{rows}}, so {row.label(f'finished_{name}')} "
                    f"is taken. Fill it in, or give --column {name}=HEADING."
                )
        whole = "length" if row["length"] or not row["size"] else "size"
        if whole == "size" or (not row["width"] and TWO_SIZES.search(row["length"])):
            with row.about(whole):
                cells = [(whole, cell) for cell in _parted(row, whole)]
        else:
            is_flat = row["length"] and row["width"]
            named = ("length", "width", "third") if is_flat else ("length", "width")
            cells = [(name, row[name]) for name in named if row[name] not in ("", *words.NOTHING)]
        sizes = [self._size(row, name, cell) for name, cell in cells]
        if len({size.meaning for size in sizes}) == 1:  # A unit at the end stands for all.
            for size in sizes:
                size.unit = size.unit or sizes[-1].unit
        if len(sizes) == 3:
            sizes.remove(thickness := self._thickness_among(sizes))
            named_unit = f" {thickness.unit}" if thickness.unit else ""
            row.cells["thickness"] = row["thickness"] or f"{thickness.value:.4f}{named_unit}"
            row.cells["third"] = ""
        names = ["width"] if [size.meaning for size in sizes] == ["width"] else ["length", "width"]
        return dict(zip(names, sizes, strict=False))

    def _size(self, row: ListRow, meaning: str, cell: str) -> _Size:
        with row.about(meaning):
            value, unit = self.numbers.measure(cell)
        unit = unit or unit_named(row["units"]) or row.columns.heading(meaning).unit
        value, unit = (12 * value, "in") if unit == "ft" else (value, unit)
        return _Size(row, meaning, cell, value, unit)

    def _thickness_among(self, sizes: list[_Size]) -> _Size:
        """The last of three, unless another is much smaller."""
        row, unit = sizes[0].row, next((size.unit for size in sizes if size.unit), None)
        values = [size.value * factor_between(size.unit, unit) for size in sizes]
        place = (
            values.index(min(values)) if min(values) < values[2] / 2 and not row["thickness"] else 2
        )
        is_thin = values[place] <= sorted(values)[1] / 2 and not row["thickness"]
        is_as_headed = sizes[place].meaning in ("third", "size")
        if not (is_thin and is_as_headed) and (row["thickness"] != sizes[2].cell):
            labels = dict.fromkeys(row.label(size.meaning) for size in sizes)
            fate = "left out" if row["thickness"] else "taken for the thickness"
            row.warn(
                f"of the three sizes in {{rows}}, under {', '.join(labels)}, the "
                f"{('first', 'second', 'third')[place]} is {fate}. --column length=HEADING and "
                "--column width=HEADING choose the two to cut."
            )
        return sizes[place]

    def _settled(self, sizes: list[_Size]) -> str | None:
        """Gives the sizes that name no unit theirs, and returns the list's."""
        named = [size for size in sizes if size.unit]
        bare: dict[int, list[_Size]] = defaultdict(list)
        for size in sizes:
            bare[id(size.row.columns)] += [] if size.unit else [size]
        units = [self._unit_for(own, named) for own in bare.values() if own]
        for own, unit in zip(filter(None, bare.values()), units, strict=True):
            for size in own:
                size.unit = unit
        headed = (size.row.columns.heading(size.meaning).unit for size in sizes)
        unit = next(filter(None, [*units, *headed, *(size.unit for size in named)]), None)
        return "in" if unit == "ft" else unit

    def _unit_for(self, bare: list[_Size], named: list[_Size]) -> str | None:
        row = bare[0].row
        stated = row.columns.table.unit or self.options.assume_units
        if stated == "ft":
            for size in bare:
                size.value *= 12
            return "in"
        if not named:
            return stated
        middle = median(size.value * MILLIMETRES_IN[str(size.unit)] for size in named)
        own = median(size.value for size in bare)

        def misfit(unit: str) -> float:
            return abs(math.log(max(own * MILLIMETRES_IN[unit], 1e-9) / max(middle, 1e-9)))

        usual = str(Counter(size.unit for size in named).most_common(1)[0][0])
        fits = misfit(usual) < math.log(MIDDLES_APART)
        is_headed = any(row.columns.heading(n).unit == usual for n in ("length", "width"))
        if fits and is_headed and not row.columns.table.unit:
            return usual
        if stated or (fits and usual == "mm"):
            return stated or usual
        # Few would name the unit of just some sizes if all had it, save for an inch mark.
        is_same = fits and (usual == "in" or len(named) >= len(bare)) and misfit(usual) < 1.8
        is_millimetres = misfit("mm") < math.log(5)
        unit = (
            usual if is_same else "mm" if is_millimetres else min(("mm", "cm", usual), key=misfit)
        )
        row.columns.warn(
            f"{shown(named[0].cell)} under {named[0].row.label(named[0].meaning)} has a "
            f"unit, but {shown(bare[0].cell)} under {row.label(bare[0].meaning)} has "
            f"none. Such sizes are taken to be in {unit}; --assume-units changes that."
        )
        return unit

    def _doubt_the_tiny(self, sizes: list[_Size]) -> None:
        """A 1.2 among hundreds is in metres, or has a mark of thousands."""
        values = [size.value * factor_between(size.unit, self.units) for size in sizes]
        middle = median(values) if values else 0
        for size, value in zip(sizes, values, strict=True):
            is_bare = not re.search("[a-z\"'/]", size.cell.lower())
            if is_bare and 0 < value < min(middle / FROM_THE_MIDDLE, 10):
                size.row.warn(
                    f"{shown(size.cell)} under {size.row.label(size.meaning)} in {{rows}} is far "
                    "smaller than the other sizes, and is taken as it is. Give the cell its unit, "
                    "or give --decimal-mark."
                )


def _parted(row: ListRow, meaning: str) -> list[str]:
    """The sizes in a cell such as 600 x 400 or 400W x 600L, with the length first."""
    require_value(cell := row[meaning])
    cells = [each.strip() for each in _BETWEEN.split(cell[:200])]
    if len(cells) > 3 or not all(cells):
        raise InputError(f"{shown(cell)} is no size. Write it like 600 x 400.")
    axes = list(row.columns.heading(meaning).axes)
    lettered = [_LETTERED.fullmatch(each) for each in cells]
    if all(lettered):
        cells = [found[2] or found[3] for found in lettered if found]
        axes = [str(heading_of(found[1] or found[4]).meaning) for found in lettered if found]
    if len(axes) != len(cells):
        return cells
    order = AXES if "length" in axes else ("height", "width", "depth")
    ranks = [order.index(axis) if axis in order else len(order) for axis in axes]
    return [each for _, each in sorted(zip(ranks, cells, strict=True), key=lambda pair: pair[0])]
