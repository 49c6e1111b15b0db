"""The grade rule table of AAMA and ASTM D6673: how far each numbered point moves in each size."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nest.formats.text import read_text
from nest.model.errors import InputError
from nest.model.shapes import Array
from nest.model.validate import about, shown

UNITS = {"metric": "mm", "english": "in"}
_RULE = re.compile(r"^\s*RULE\s*:\s*(?:DELTA)?\s*#?\s*(\S+)", re.I | re.M)
_KEY = re.compile(r"^[ \t]*([A-Za-z][\w /]*?)[ \t]*:(.*(?:\n[^:\n]*$)*)", re.M)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?", re.I)


class RuleTable(NamedTuple):
    """`rules` has a row for each size. `fault` says why a table beside a pattern is unread."""

    path: Path
    sizes: list[str]
    sample: str | None
    units: str | None
    rules: dict[str, Array]
    fault: str | None = None


def table_for(
    pattern: Path, stated: str | None, given: str | os.PathLike[str] | None
) -> RuleTable | None:
    """The table that is `given`, or one beside the pattern with its name or that `stated`."""
    if given is not None:
        return read_table(Path(given))
    beside: dict[str, Path] = {}
    with suppress(OSError):
        beside = {file.name.casefold(): file for file in pattern.parent.iterdir()}
    for stem in (pattern.stem, (stated or "").casefold().removesuffix(".rul")):
        if file := beside.get(f"{stem}.rul".casefold()):
            try:
                return read_table(file)
            except InputError as error:  # It matters only once another size is asked for.
                return RuleTable(file, [], None, None, {}, str(error))
    return None


def rule_name(text: str) -> str:
    return text.strip().lstrip("0") or "0"


def read_table(path: Path) -> RuleTable:
    with about(f"rule table {path}"):
        head, *rest = _RULE.split("\n".join(read_text(path).splitlines()))
        notes = {" ".join(k.lower().split()): value.strip() for k, value in _KEY.findall(head)}
        sizes = _sizes(notes.get("size list", ""), notes.get("number of sizes", ""))
        if not rest:
            raise InputError("it has no line 'RULE: DELTA'. Export it again.")
        rules = {}
        for name, body in zip(rest[::2], rest[1::2], strict=True):
            words = re.split(r"[\s,;]+", re.sub(r"(?is)\bEND\b.*", "", body).strip())
            if len(words) != 2 * len(sizes) or not all(map(_NUMBER.fullmatch, words)):
                raise InputError(
                    f"rule {shown(name)} needs an x and a y for each of {len(sizes)} sizes, but "
                    f"reads {shown(' '.join(body.split()))}. Correct it, or export it again."
                )
            rules[rule_name(name)] = np.array(words, float).reshape(-1, 2)
        units = UNITS.get(notes.get("units", "").lower())
        return RuleTable(path, sizes, notes.get("sample size") or None, units, rules)


def _sizes(listed: str, count: str) -> list[str]:
    """Names with spaces in them are parted by tabs, commas or several spaces."""
    for separator in (r"[\s,]+", r"\s*[,\t\n]\s*|\s{2,}"):
        sizes = [size for size in re.split(separator, listed) if size]
        if sizes and (not count.isdecimal() or len(sizes) == int(count)):
            return sizes
    raise InputError(
        f"its SIZE LIST, {shown(listed)}, does not have the {count or 'names of its'} sizes. "
        "Correct it, or export it again."
    )
