"""Numbers, lengths and choices as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from nest.formats.lists.columns import unit_named
from nest.model.errors import InputError
from nest.model.validate import shown

YES = {"yes", "y", "true", "1", "x", "on", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "✓"}
NO = {"no", "n", "false", "0", "off", "nein", "falsch", "non", "faux", "none", "-"}
_MEASURE = re.compile(
    r"(?:(?P<feet>\d+) ?(?:'|ft\.?)[ -]*(?=\d))?"
    r"(?:(?:(?P<whole>\d+)[ -]+)?(?P<top>\d+)/(?P<bottom>[1-9]\d*)"
    r"|(?P<decimal>[-+]?[\d.,][\d.,' ]*?(?:e[-+]?\d+)?))"
    r" ?(?P<unit>[a-z]+\.?|\"|''|')?"
)


@dataclass
class Numbers:
    """Reads the numbers of one list. `decimal_mark` is None where the list leaves it open."""

    decimal_mark: str | None

    @classmethod
    def among(cls, cells: Iterable[str], point_is_decimal: bool) -> "Numbers":
        """A mark that is not followed by just three digits can only be a decimal one."""
        text = "\n".join(cells)
        sure = re.findall(r"\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])|(?<![\d.,])0([.,])\d", text)
        marks = {first or second for first, second in sure}
        return cls(
            marks.pop()
            if len(marks) == 1
            else "."
            if point_is_decimal and "," not in text
            else None
        )

    def measure(self, cell: str) -> tuple[float, str | None]:
        """The number in a cell, and its unit if it names one."""
        text = re.sub(r"(\d)([¼-¾⅐-⅞])", r"\1 \2", cell).translate(
            {0x2033: '"', 0x201D: '"', 0x2032: "'", 0x2019: "'"}
        )
        text = unicodedata.normalize("NFKC", text).replace("\u2044", "/").lower().strip("~ ")
        found = _MEASURE.fullmatch(text)
        unit = unit_named(found["unit"]) if found and found["unit"] else None
        if not found or (found["unit"] and not unit) or len(text) > 40:
            raise InputError(
                f"{shown(cell)} is no number. Write it like 412.5, 412.5 mm or 11 1/4."
            )
        if found["top"]:
            value = int(found["whole"] or 0) + int(found["top"]) / int(found["bottom"])
        else:
            value = self._decimal(found["decimal"], cell)
        return (12 * int(found["feet"]) + value, "in") if found["feet"] else (value, unit)

    def plain(self, cell: str) -> float:
        """A count or a price, without what stands around it, such as "x", "pcs" or "€"."""
        return self.measure(re.sub(r"^[^\d.,+-]+|[^\d.,]+$", "", cell) or cell)[0]

    def _decimal(self, digits: str, cell: str) -> float:
        digits = re.sub(r"(?<=\d)[' ](?=\d{3}(?!\d))", "", digits.strip())
        marks = re.findall("[.,]", digits)
        mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
        if len(marks) == 1 and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", digits):
            if self.decimal_mark is None:
                raise InputError(
                    f"in {shown(cell)}, {shown(mark)} could mark thousands or decimals. Write it "
                    "without the mark, or with a fourth decimal."
                )
            mark = self.decimal_mark
        whole, _, rest = digits.partition(mark) if mark else (digits, "", "")
        try:
            if re.search("[.,]", whole) and not re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", whole):
                raise ValueError
            return float(re.sub("[.,]", "", whole) + (f".{rest}" if rest else ""))
        except ValueError:
            raise InputError(f"{shown(cell)} is no number. Write it like 412.5.") from None


def choice(cell: str) -> bool:
    if cell.lower() not in YES | NO:
        raise InputError(f"{shown(cell)} is neither yes nor no.")
    return cell.lower() in YES


def rotations(cell: str) -> object:
    word = cell.lower().replace("°", "")
    if word in ("free", "any", "frei", "libre"):
        return "free"
    if word in YES | NO and word != "0":
        return [0, 90, 180, 270] if word in YES else [0, 180]
    try:
        return [float(angle) for angle in re.split(r"[\s,;/|]+", word)]
    except ValueError:
        raise InputError(f"{shown(cell)} is no list of angles. Write 0 180, or free.") from None
