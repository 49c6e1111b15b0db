"""Numbers, lengths and choices as people and spreadsheets write them."""

import re
from dataclasses import dataclass

from nest.formats.lists import words
from nest.formats.measures import LONGEST_NUMBER, UNITS, Measure, measure_in
from nest.model import validate
from nest.model.errors import InputError
from nest.model.validate import shown

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' /x\u00d7*-]*(?:e[-+]?\d+)? ?(?:[cm]?m|in|ft|\")?", re.I)


@dataclass
class Numbers:
    """Reads the numbers of one list. `decimal_mark` is None where the list leaves it open."""

    decimal_mark: str | None

    def measure(self, cell: str) -> Measure:
        """The number in a cell, and its unit if it names one."""
        if _is_digits(cell):
            return float(cell), None
        require_value(cell)
        return measure_in(cell, self.decimal_mark)

    def plain(self, cell: str) -> float:
        """A price, without what stands around it, such as "€"."""
        require_value(cell)
        return self.measure(
            re.sub(r"^[^\d+-]+(?<![.,])|(?<=\d)\D+$", "", cell[:99]).strip(" .") or cell
        )[0]

    def count(self, cell: str) -> int:
        return self.counted(cell)[0]

    def counted(self, cell: str) -> tuple[int, str]:
        """The pieces in such as "4", "x4", "2 pairs" or "2L + 2R", and the word for them."""
        if _is_digits(cell):
            return int(cell), ""
        require_value(cell)
        text = words.plain(cell).replace("\u00d7", "x")
        if words.compact(text) in words.NOTHING - {"na"}:
            return 0, ""
        if hands := re.fullmatch(r"(\d{1,9}) ?[a-z]{0,6} ?[+&] ?(\d{1,9}) ?[a-z]{0,6}", text):
            return int(hands[1]) + int(hands[2]), "pair" * bool(re.search("[a-z]", text))
        found = re.fullmatch(r"([^\d+-]*?) ?([-+]?\d(?:.*\d)?) ?(\D*)", text[:99])
        if not found:
            raise InputError(f"{shown(cell)} is no number. Write a count, such as 4.")
        word = re.sub(r"[\W_]", "", found[3]) or re.sub(r"[\W_]", "", found[1])
        pieces = self.measure(found[2])[0] * words.COUNTED.get(word, 1)
        return validate.whole(pieces, "it", least=0), word


def _is_digits(cell: str) -> bool:
    """Most cells are, and need no closer look."""
    return len(cell) < 7 and cell.isascii() and cell.isdigit()


def require_value(cell: str) -> None:
    if re.match(r"#[A-Za-z#]|Err:\d", cell):
        raise InputError(f"it holds the error value {shown(cell)}. Correct its formula.")
    if cell.startswith("="):
        raise InputError(
            f"the formula {shown(cell)} has no saved value. Open the file in a spreadsheet "
            "program, and save it again."
        )
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+(?:[A-Z][a-zä]{2})", cell) and not (
        words.compact(cell[-3:]) in words.COUNTED.keys() | UNITS.keys() or cell[-3:] == "Set"
    ):
        raise InputError(
            f"{shown(cell)} is a date, which a spreadsheet makes of such as 3/4 or 12.5. Type it "
            "again."
        )


def is_number(cell: str) -> bool:
    """Whether it looks like a number, a length or a size."""
    return len(cell) <= LONGEST_NUMBER and bool(_NUMBER.fullmatch(cell))


def is_choice(cell: str) -> bool:
    return words.compact(cell) in words.YES or words.compact(cell) in words.NO


def choice(cell: str) -> bool:
    require_value(cell)
    if not is_choice(cell := cell.removesuffix(".0")):
        raise InputError(f"{shown(cell)} is neither yes nor no.")
    return words.compact(cell) in words.YES


def rotations(cell: str) -> object:
    word = words.compact(cell)
    if word in words.FREE:
        return "free"
    if word in words.FIXED:
        return [0, 180]
    if is_choice(cell) and word != "0":
        return [0, 90, 180, 270] if choice(cell) else [0, 180]
    try:
        return [float(angle) for angle in re.split(r"[\s,;/|]+", cell.replace("°", "").strip())]
    except ValueError:
        raise InputError(f"{shown(cell)} is no list of angles. Write 0 180, or free.") from None
