"""The rows under the heading of a CSV or xlsx file, as text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice, product
from pathlib import Path

from nest.formats.lists.columns import SIZES, Column, columns_in, unit_named
from nest.formats.text import read_bytes, read_text
from nest.model import limits
from nest.model.errors import InputError
from nest.model.validate import shown

# The heading may stand under this many rows of title.
MOST_TITLE_ROWS = 50
MOST_COLUMNS = 200
_NO_HEADING = (
    "no row has the headings of a list. Head the columns Length and Width, or File, and Quantity."
)


@dataclass
class Table:
    columns: dict[str, Column]
    rows: list[tuple[int, dict[str, str]]]  # each row's number, and its cells by meaning
    # Programs that part cells by semicolons write decimal commas, so a point may mark thousands.
    point_is_decimal: bool
    unread: list[str]  # the other headings


def read_table(path: Path) -> Table:
    return _workbook(read_bytes(path)) if path.suffix.lower() in (".xlsx", ".xlsm") else _text(path)


def _text(path: Path) -> Table:
    text = read_text(path).replace("\0", "")
    declared = re.match(r'\s*"?sep=(.)"?[,;\t]*[\r\n]', text, re.I)
    tables = []
    for separator in declared[1] if declared else ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
        )
        try:
            tables.append(_table(reader, separator != ";"))
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is no CSV: {error}. Save it again.") from None
    found = max(filter(None, tables), key=lambda table: len(table.columns), default=None)
    if found is None:
        raise InputError(_NO_HEADING)
    return found


def _workbook(data: bytes) -> Table:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.FILE_BYTES:
                raise InputError(
                    f"it unpacks to more than {limits.FILE_BYTES // 10**6} MB, the limit."
                )
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            for sheet in (each for each in sheets if each.sheet_state == "visible"):
                sheet.reset_dimensions()  # Some programs state them wrongly.
                rows = sheet.iter_rows(max_col=MOST_COLUMNS, values_only=True)
                if table := _table(([_cell(value) for value in row] for row in rows), True):
                    return table
    except InputError:
        raise
    except Exception as error:  # zipfile, XML parsers and openpyxl each have their own.
        raise InputError(
            f"it is no xlsx workbook, or is damaged: {shown(str(error))}. Save it again."
        ) from None
    raise InputError(_NO_HEADING)


def _cell(value: object) -> str:
    if isinstance(value, float):  # A fourth decimal tells it from a count of thousands.
        text = f"{value:.12f}".rstrip("0").rstrip(".")
        return text + "0" * bool(re.search(r"\.\d{3}$", text))
    return "" if value is None else str(value)


def _table(rows: Iterable[list[str]], point_is_decimal: bool) -> Table | None:
    rows = iter(rows)
    top = list(islice(rows, MOST_TITLE_ROWS))
    # A list of bars has no width, but neither has a title above a list of panels.
    for needs, (start, heading) in product(("width", "length"), enumerate(top, 1)):  # noqa: B007
        if columns := columns_in(heading, needs):
            break
    else:
        return None
    numbered = enumerate(chain(top[start:], rows), start + 1)
    places = {column.place for column in columns.values()}
    unread = [cell.strip() for k, cell in enumerate(heading) if k not in places and cell.strip()]
    table = Table(columns, [], point_is_decimal, unread)
    for number, row in numbered:
        cells = [" ".join(cell.split()) for cell in row]
        if not any(cells) or row == heading:
            continue
        if any(cells[len(heading) :]):
            raise InputError(
                f"row {number} has more cells than the heading. Put quotes around a cell with the "
                "separator in it."
            )
        cells += [""] * len(heading)
        units = {
            n: unit_named(cells[c.place].strip("()[]")) for n, c in columns.items() if n in SIZES
        }
        if not table.rows and units and all(units.values()):  # The heading's second line.
            columns |= {name: columns[name]._replace(unit=unit) for name, unit in units.items()}
            continue
        table.rows.append((number, {name: cells[column.place] for name, column in columns.items()}))
        if len(table.rows) > limits.PART_TYPES:
            raise InputError(f"it has more than {limits.PART_TYPES:,} rows, which is the limit.")
    return table
