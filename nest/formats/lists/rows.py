"""The rows of a list as parts or as stock."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from nest.formats.lists import cells
from nest.formats.lists.columns import SIZES, unit_named
from nest.formats.lists.named_files import drawing_named
from nest.formats.lists.tables import read_table
from nest.formats.options import ReadOptions
from nest.model import validate
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.part import Part
from nest.model.stock import Stock
from nest.model.units import converted, factor_between, job_in
from nest.model.validate import about, shown

Row = dict[str, str]
QUANTITIES = ("most", "quantity", "least")
_TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt|totale)\b", re.I)


class Listing:
    """A row gives a length and a width, or names a drawing, which `read_drawing` reads."""

    def __init__(
        self, path: Path, options: ReadOptions, read_drawing: Callable[[Path], Job]
    ) -> None:
        self.path, self.table = path, read_table(path)
        measures = (
            row.get(name, "") for _, row in self.table.rows for name in (*SIZES, "thickness")
        )
        self.numbers = cells.Numbers.among(measures, self.table.point_is_decimal)
        self.rows = list(self._wanted_rows())
        if not self.rows:
            raise InputError("it lists nothing under its heading. Add a row.")
        given = [name for name in SIZES if any(row.get(name) for _, row in self.rows)]
        # The one size of a list of bars. Slit rolls are listed by their widths.
        self.bar_size = (
            given[0] if given == ["length"] or (options.bars and len(given) == 1) else None
        )
        self.drawings: dict[str, Job] = {}
        named: list[str | None] = []
        for number, row in self.rows:
            with about(f"row {number}"):
                if (file := row.get("file")) and file not in self.drawings:
                    self.drawings[file] = read_drawing(
                        drawing_named(file, path.parent, options.within)
                    )
                named += [self._measure(row, n)[1] for n in SIZES if row.get(n) and not file]
        if any(named) and not all(named) and len(set(named)) > 2:
            raise InputError("some sizes name no unit, and the others differ. Give each its unit.")
        self.units = next(filter(None, named), None) or (options.assume_units if named else None)
        drawn = [job.units for job in self.drawings.values() if job.units]
        if named and not self.units:
            taken = f"those of its drawings, {drawn[0]}" if drawn else "the job's"
            self._warn(
                f"it states no units, so its sizes are taken to be in {taken}. "
                "Name them with --assume-units."
            )
        self.units = self.units or next(iter(drawn), None)
        self.thicknesses = defaultdict(set)
        for _, row in self.rows:
            self.thicknesses[row.get("material", "").casefold()].add(self._thickness(row))

    def parts(self) -> Job:
        parts = []
        if self.table.unread and self.table.columns.keys().isdisjoint(QUANTITIES):
            self._warn(
                "no column is headed Quantity, so each row counts once. These are not read: "
                f"{', '.join(map(shown, self.table.unread[:8]))}."
            )
        for number, row in self.rows:
            with about(f"row {number}"):
                parts += self._parts(number, row)
        return Job(_renamed(parts), name=self.path.stem, units=self.units)

    def stock(self) -> Job:
        """A row without a length is a roll, and one without a quantity is unlimited."""
        stock = []
        for number, row in self.rows:
            with about(f"row {number}"):
                given: dict[str, Any] = {
                    "quantity": self._quantity(row),
                    "material": self._material(row),
                }
                given["cost"] = self.numbers.plain(row["cost"]) if row.get("cost") else None
                if row.get("file"):
                    for part in self._drawn_parts(row):
                        stock.append(Stock(row.get("name") or part.name, part.polygon, **given))
                    continue
                rolled = not (self.bar_size or row.get("length"))
                sheet = Stock(f"row {number}", **self._sizes(row, SIZES[rolled:]), **given)
                stock.append(replace(sheet, name=row.get("name") or sheet.size_text()))
        return Job([], _renamed(stock), units=self.units)

    def _warn(self, text: str) -> None:
        logging.getLogger("nest").warning("%s: %s", self.path, text)

    def _wanted_rows(self) -> Iterator[tuple[int, Row]]:
        for number, row in self.table.rows:
            with about(f"row {number}"):
                if not any(row.get(name) for name in (*SIZES, "file")):
                    is_wanted = any(map(row.get, QUANTITIES)) and row.get("name")
                    if is_wanted and not _TOTAL.match(row["name"]):
                        size = " and ".join(f"a {n}" for n in SIZES if n in row) or "a file"
                        raise InputError(f"{shown(row['name'])} has no size. Give {size}.")
                    self._warn(f"skipped row {number}, which has no size.")
                elif any(map(_TOTAL.fullmatch, (cell.rstrip(":") for cell in row.values()))):
                    self._warn(f"skipped row {number}, a total.")
                elif not cells.choice(row.get("enabled") or "yes") or self._quantity(row) == 0:
                    self._warn(
                        f"skipped row {number}, which is switched off or has a quantity of 0."
                    )
                else:
                    yield number, row

    def _parts(self, number: int, row: Row) -> list[Part]:
        given: dict[str, Any] = {}
        if material := self._material(row):
            given["material"] = material
        if row.get("cost"):
            given["value"] = self.numbers.plain(row["cost"])
        if row.get("mirror"):
            given["mirror"] = cells.choice(row["mirror"])
        if row.get("rotations"):
            given["rotations"] = cells.rotations(row["rotations"])
        elif (grain := row.get("grain", "").lower()) and grain not in cells.NO:
            across = grain in ("w", "width", "across", "cross", "quer", "breite")
            given["rotations"] = [90, 270] if across else [0, 180]
        quantity, name = self._quantity(row) or 1, row.get("name")
        least = self._quantity(row, ("least", "quantity"))
        if (least := quantity if least is None else least) > quantity:
            raise InputError(f"its least quantity, {least}, is above its most. Correct one.")
        if not row.get("file"):
            if self.bar_size:
                given.pop("rotations", None)
            given |= {"quantity": quantity, "min_quantity": least if least < quantity else None}
            return [Part(name or f"row {number}", **self._sizes(row, SIZES), **given)]
        drawn = self._drawn_parts(row)
        return [
            replace(
                part,
                name=name if name and len(drawn) == 1 else part.name,
                quantity=part.needed * quantity,
                min_quantity=part.needed * least if least < quantity else None,
                **given,
            )
            for part in drawn
        ]

    def _sizes(self, row: Row, names: tuple[str, ...]) -> dict[str, Any]:
        if self.bar_size:
            return {"length": self._length(row, self.bar_size)}
        return {name: self._length(row, name) for name in names}

    def _drawn_parts(self, row: Row) -> tuple[Part, ...]:
        return job_in(self.drawings[row["file"]], self.units).parts

    def _quantity(self, row: Row, columns: tuple[str, ...] = QUANTITIES) -> int | None:
        """From the first of these columns that is filled."""
        cell = next(filter(None, map(row.get, columns)), None)
        if cell is None:
            return None
        with about("quantity"):
            return validate.whole(self.numbers.plain(cell), "it", least=0)

    def _measure(self, row: Row, name: str) -> tuple[float, str | None]:
        with about(name):
            if not row.get(name):
                raise InputError("the cell is empty. Fill it in.")
            value, unit = self.numbers.measure(row[name])
        headed = [self.table.columns[n].unit for n in (name, *SIZES) if n in self.table.columns]
        unit = unit or unit_named(row.get("units", "")) or next(filter(None, headed), None)
        return (12 * value, "in") if unit == "ft" else (value, unit)

    def _length(self, row: Row, name: str) -> float:
        value, unit = self._measure(row, name)
        length: float = converted(value, factor_between(unit, self.units))
        return length

    def _thickness(self, row: Row) -> str:
        try:
            return f"{self._length(row, 'thickness'):g}"
        except InputError:  # Such as a gauge.
            return row.get("thickness", "")

    def _material(self, row: Row) -> str | None:
        """A material that comes in several thicknesses is one material for each."""
        key = row.get("material", "").casefold()
        spelling = next(
            r.get("material", "") for _, r in self.rows if r.get("material", "").casefold() == key
        )
        several = len(self.thicknesses[key]) > 1
        return f"{spelling} {self._thickness(row) if several else ''}".strip() or None


def _renamed(entries: list[Any]) -> list[Any]:
    """Rows may share a name; the later ones get a number."""
    seen, result = Counter[str](), []
    for entry in entries:
        seen[entry.name] += 1
        count = seen[entry.name]
        result.append(entry if count == 1 else replace(entry, name=f"{entry.name} ({count})"))
    return result
