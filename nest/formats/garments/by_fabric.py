"""A layout as one layout for each fabric, for a file name with {fabric} in it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from nest.model.layout import Layout, material_of

FABRIC = "{fabric}"


def by_fabric(layout: Layout, file: Path) -> dict[Path, Layout]:
    """A fabric of which nothing is placed gets no file."""
    if FABRIC not in file.name:
        return {file: layout}
    job, files = layout.job, {}
    for fabric, word in file_words(part.material for part in job.parts).items():
        parts = {part.name: part for part in job.parts if part.material == fabric}
        files[file.with_name(file.name.replace(FABRIC, word))] = Layout(
            replace(job, parts=tuple(parts.values())),
            [sheet for sheet in layout.sheets if material_of(layout, sheet) == fabric],
            [entry for entry in layout.unplaced if entry.part in parts],
        )
    return {name: own for name, own in files.items() if own.sheets}


def file_words(fabrics: Iterable[str | None]) -> dict[str | None, str]:
    """For each fabric a word of its own, which any system takes in a file's name."""
    words: dict[str | None, str] = {}
    for fabric in dict.fromkeys(fabrics):
        word = re.sub(r"[^\w-]+", "_", fabric or "").strip("_-")[:40] or "fabric"
        while word.casefold() in map(str.casefold, words.values()):
            word += f"_{len(words) + 1}"
        words[fabric] = word
    return words
