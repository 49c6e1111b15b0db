"""The sheets of an xlsx workbook, as the text that a person sees in them."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from datetime import date
from functools import cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import coordinate_to_tuple

# The public ways to read a sheet either visit every empty cell up to the last formatted one, or
# leave out merged cells. This parser, which both of them use, does neither.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from nest.formats.lists import formulas
from nest.formats.lists.grid import MOST_COLUMNS, MOST_ROWS, CellGrid
from nest.formats.measures import unit_named
from nest.model import limits
from nest.model.errors import InputError
from nest.model.validate import shown

Place = tuple[int, int]  # row and column, from 1


def grids_in(data: bytes) -> list[CellGrid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.FILE_BYTES:
                raise InputError(
                    f"it unpacks to more than {limits.FILE_BYTES // 10**6} MB, the limit."
                )
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = load_workbook(io.BytesIO(data), read_only=True)
            if len(book.sheetnames) < _sheets_named(data):
                raise ValueError("a sheet is missing")
            return [_grid(sheet) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # zipfile, XML parsers and openpyxl each have their own.
        raise InputError(
            f"it is no xlsx workbook, or is damaged: {shown(str(error))}. Save it again."
        ) from None


def _sheets_named(data: bytes) -> int:
    """openpyxl passes over a sheet whose file it does not find."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_usual = "xl/workbook.xml" in archive.namelist()
        index = archive.read("xl/workbook.xml") if is_usual else b""
    return len(re.findall(rb'<sheet [^>]*:id="[^"]', index))


class _ValuesAndFormulas(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            formula = self.parse_formula(element)
            # A formula of text may well give none. Programs that compute nothing save 0 or nothing.
            if not cell["value"] and element.get("t") not in ("str", "b"):
                cell["formula"] = formula if isinstance(formula, str) else "={array}"
        return cell


def _grid(sheet: Any) -> CellGrid:
    cells: dict[Place, dict[str, Any]] = {}
    with sheet._get_source() as source:
        parser = _ValuesAndFormulas(
            source, sheet._shared_strings, True, sheet.parent.epoch, sheet.parent._date_formats
        )
        filled = 0
        for number, row in parser.parse():
            kept = [cell for cell in row if cell["value"] is not None or "formula" in cell]
            cells |= {(number, c["column"]): c for c in kept if c["column"] <= MOST_COLUMNS}
            if (filled := filled + bool(kept)) > MOST_ROWS:
                break  # The grid refuses it.

    @cache
    def value(place: Place) -> Any:
        cell = cells.get(place, {})
        if (formula := cell.pop("formula", None)) is not None:
            saved, cell["value"] = cell["value"], formula  # So a circle of references ends.
            found = formulas.value_of(formula, lambda name: value(coordinate_to_tuple(name)))
            cell["value"] = next(each for each in (found, saved, formula) if each is not None)
        return cell.get("value")

    @cache
    def style(number: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        try:
            return _unit_shown(cell.number_format), bool(cell.font.strike)
        except IndexError:
            return "", False

    grid = CellGrid(sheet.title, is_hidden=sheet.sheet_state != "visible")
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    for (number, column), cell in cells.items():
        unit, is_struck = style(cell["style_id"] or 0)
        rows[number][column] = _text(value((number, column)), unit)
        grid.struck_rows |= {number} if is_struck else set()
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        text = rows.get(area.min_row, {}).get(area.min_col)
        for number in range(area.min_row + 1, min(area.max_row, area.min_row + 5000) + 1):
            if text and number in rows:
                rows[number][area.min_col] = text
                grid.merged.add((number, area.min_col - 1))
    for number, row in sorted(rows.items()):
        grid.add(number, [row.get(column, "") for column in range(1, max(row) + 1)])
    sizes = parser.row_dimensions.items()
    grid.hidden_rows = {int(n) for n, row in sizes if row.get("hidden") in ("1", "true")}
    return grid.padded()


def _unit_shown(number_format: str) -> str:
    """A format such as 0 "mm" shows a unit that the cell's value lacks."""
    literals = re.findall(r'\\(.)|"([^"]*)"', number_format.split(";")[0])
    unit = unit_named("".join(map("".join, literals)))
    return f" {unit}" if unit and not re.search(r"'.*[#0]", number_format) else ""


def _text(value: object, unit: str) -> str:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = f"{value:.12f}".rstrip("0").rstrip(".")
    # A fourth decimal tells it from a count of thousands.
    return text + "0" * bool(re.search(r"\.\d{3}$", text)) + unit
