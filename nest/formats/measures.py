"""A number or a length as people write it, in a flag or in a cell."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from nest.model.errors import InputError
from nest.model.validate import shown

Measure = tuple[float, str | None]
_UNIT_WORDS = {
    "mm": "mm millimeter millimeters millimetre millimetres millimètres millimetri milímetros",
    "cm": "cm cms centimeter centimeters centimetre centimetres centimètres centimetri centímetros",
    "m": "m mt mtr mts meter meters metre metres mètres metri metros",
    "in": "in ins inch inches zoll pouce pouces po pulgadas pulg pollici \" ''",
    "ft": "ft feet foot '",
}
UNITS = {
    spelling: unit
    for unit, words in _UNIT_WORDS.items()
    for word in words.split()
    for spelling in (word, word.replace("è", "e").replace("í", "i"))
}
LONGEST_NUMBER = 40
_MEASURE = re.compile(
    r"(?:(?P<feet>\d+) ?(?:'(?!\d{3})|ft\.?)[ -]*(?=\d))?"
    r"(?:(?:(?P<whole>\d+)[ -]+)?(?P<top>\d+)/(?P<bottom>2|3|4|8|10|16|32|64|128)"
    r"|(?P<decimal>[-+]?[\d.,][\d.,' ]*?(?:e[-+]?\d+)?))"
    r" ?(?P<unit>[a-zèí]+\.?|\"|''|')?"
)
_QUOTES = {0x2033: '"', 0x201D: '"', 0x201C: '"', 0x2212: "-"}
_QUOTES |= dict.fromkeys([0x2032, 0x2019, 0xB4, 0x60], "'")
# Before just three digits, a mark may be one of thousands or of decimals.
EITHER = re.compile(r"(?<![\d.,'])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])")
_DECIMAL_MARK = re.compile(
    r"\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])|(?<![\d.,])0?([.,])\d|(?:\d{4}|\d[.,' ]\d{3})([.,])\d"
)


@lru_cache(maxsize=4096)
def measure_in(cell: str, decimal_mark: str | None) -> Measure:
    """The number, and its unit if it names one."""
    text = re.sub(r"(\d)([¼-¾⅐-⅞])", r"\1 \2", cell).translate(_QUOTES)
    text = unicodedata.normalize("NFKC", text).replace("\u2044", "/").lower().strip("~ ")
    text = re.sub(r"^(?:ca|approx|env)\.? ?|(?<=\d)[.,]-+$", "", text)
    found = _MEASURE.fullmatch(text) if len(text) <= LONGEST_NUMBER else None
    unit = unit_named(found["unit"]) if found and found["unit"] else None
    if not found or (found["unit"] and not unit):
        raise InputError(f"{shown(cell)} is no number. Write it like 412.5, 412.5 mm or 11 1/4.")
    if found["top"]:
        value = int(found["whole"] or 0) + int(found["top"]) / int(found["bottom"])
    else:
        value = _decimal(found["decimal"], cell, decimal_mark)
    return (12 * int(found["feet"]) + value, "in") if found["feet"] else (value, unit)


def unit_named(word: str) -> str | None:
    return UNITS.get(word.lower().strip(" .()[]"))


def decimal_marks_in(cells: Iterable[str]) -> set[str]:
    """The marks that can only be decimal ones where they stand."""
    return {"".join(marks) for cell in cells for marks in _DECIMAL_MARK.findall(cell)}


def _decimal(digits: str, cell: str, decimal_mark: str | None) -> float:
    digits = re.sub(r"(?<=\d)[' ](?=\d{3}(?!\d))", "", digits.strip())
    marks = re.findall("[.,]", digits)
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
    if EITHER.fullmatch(digits.lstrip("+-")) and not re.search(r"\d[' ]\d", cell):
        if decimal_mark is None:
            raise InputError(
                f"in {shown(cell)}, {shown(mark)} could mark thousands or decimals. Write it "
                "without the mark, or give --decimal-mark."
            )
        mark = decimal_mark
    whole, _, rest = digits.partition(mark) if mark else (digits, "", "")
    try:
        if re.search("[.,]", whole) and not re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", whole):
            raise ValueError
        return float(re.sub("[.,]", "", whole) + (f".{rest}" if rest else ""))
    except ValueError:
        raise InputError(f"{shown(cell)} is no number. Write it like 412.5.") from None
