"""What the names on a command line stand for: files, folders of drawings, and datasets."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from nest import datasets
from nest.formats import Document, read_document
from nest.formats.options import ReadOptions
from nest.formats.reading import DRAWINGS
from nest.model.errors import InputError
from nest.model.validate import about


class Source(NamedTuple):
    """A file or dataset, and how many times its parts are wanted."""

    name: str
    times: int = 1

    def read(self, options: ReadOptions) -> Document:
        path = Path(self.name)
        if self.name != path.stem or _exists(path):
            document = read_document(path, options)
        elif self.name.lower() in datasets.names():
            document = Document(datasets.load(self.name))
        else:
            raise InputError(
                f"{self.name}: there is no such file or dataset. The datasets are "
                f"{', '.join(datasets.names())}."
            )
        if self.times == 1:
            return document
        with about(self.name):
            parts = tuple(
                replace(
                    part,
                    quantity=part.quantity and part.quantity * self.times,
                    min_quantity=part.min_quantity and part.min_quantity * self.times,
                )
                for part in document.job.parts
            )
            return document._replace(job=replace(document.job, parts=parts))


def sources_named(inputs: list[str]) -> list[Source]:
    sources = []
    for text in inputs:
        found = None if _exists(Path(text)) else re.fullmatch(r"(.+):(-?\d{1,9})", text)
        name, times = (found[1], int(found[2])) if found else (text, 1)
        if times < 1:
            raise InputError(f"{text}: a quantity must be 1 or more.")
        sources += [Source(each, times) for each in _drawings_in(Path(name)) or [name]]
    return sources


def _drawings_in(folder: Path) -> list[str]:
    """Empty if it is no folder."""
    try:
        files = sorted(folder.iterdir())
    except (OSError, ValueError):
        return []
    drawings = [
        str(f) for f in files if f.suffix.lower() in DRAWINGS and not f.name.startswith(".")
    ]
    if not drawings and folder.name.lower() not in datasets.names():
        raise InputError(f"{folder}: this folder has no DXF or SVG file. Name the files to read.")
    return drawings


def _exists(path: Path) -> bool:
    """As a file."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return True  # Reading it gives the reason.
