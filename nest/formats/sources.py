"""What the names of inputs stand for: files, folders of drawings, and datasets."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from nest.formats.document import Document
from nest.formats.options import ReadOptions
from nest.formats.output import FilePath, as_path
from nest.formats.reading import DRAWINGS, read_document
from nest.model import validate
from nest.model.errors import InputError
from nest.model.validate import about

Inputs = FilePath | Iterable[FilePath] | Mapping[str, int] | Mapping[Path, int]
# A wheel holds the datasets inside the package; a checkout keeps them beside it.
_PACKED = Path(__file__).parents[1] / "dataset_files"
_DATASETS = _PACKED if _PACKED.is_dir() else Path(__file__).parents[2] / "datasets"


def dataset_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_DATASETS.glob("*.json"), key=lambda p: p.stem)}


class Source(NamedTuple):
    """A file or dataset, and how many times its parts are wanted."""

    name: str
    times: int = 1

    def read(self, options: ReadOptions) -> Document:
        path = Path(self.name)
        if self.name != path.stem or _exists(path):
            document = read_document(path, options)
        elif self.name.lower() in dataset_files():
            document = read_document(dataset_files()[self.name.lower()])
        else:
            raise InputError(
                f"{self.name}: there is no such file or dataset. The datasets are "
                f"{', '.join(dataset_files())}."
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


def sources_in(inputs: Inputs) -> list[Source]:
    if isinstance(inputs, Mapping):
        counted = [(str(as_path(path)), times) for path, times in inputs.items()]
    else:
        is_one = isinstance(inputs, str | bytes) or not isinstance(inputs, Iterable)
        paths: Any = [inputs] if is_one else inputs
        counted = [_with_quantity(str(as_path(path))) for path in paths]
    sources = []
    for name, times in counted:
        with about(name):
            times = validate.whole(times, "a quantity")
        sources += [Source(each, times) for each in _drawings_in(Path(name)) or [name]]
    return sources


def _with_quantity(text: str) -> tuple[str, int]:
    found = None if _exists(Path(text)) else re.fullmatch(r"(.+):(-?\d{1,9})", text)
    return (found[1], int(found[2])) if found else (text, 1)


def _drawings_in(folder: Path) -> list[str]:
    """Empty if it is no folder."""
    try:
        files = sorted(folder.iterdir())
    except (OSError, ValueError):
        return []
    drawings = [
        str(f) for f in files if f.suffix.lower() in DRAWINGS and not f.name.startswith(".")
    ]
    if not drawings and folder.name.lower() not in dataset_files():
        raise InputError(f"{folder}: this folder has no DXF or SVG file. Name the files to read.")
    return drawings


def _exists(path: Path) -> bool:
    """As a file."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return True  # Reading it gives the reason.
