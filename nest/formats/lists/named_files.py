"""Finds the drawings that a list names."""

import re
from contextlib import suppress
from pathlib import Path

from nest.model.errors import InputError
from nest.model.validate import shown

DRAWINGS = (".dxf", ".svg")


def drawing_named(name: str, folder: Path, within: Path | None) -> Path:
    """The name is relative to `folder`; or its last part alone is looked up `within` another."""
    if within is None and re.match(r"[a-z][a-z0-9+.-]+://|[\\/]{2}", name, re.I):
        raise InputError(f"{shown(name)} is not fetched. Name a file on this computer.")
    path = folder / name.replace("\\", "/")
    found = _file_like(path.name, within or path.parent)
    if not found and path.suffix.lower() not in DRAWINGS:
        raise InputError(f"{shown(name)} is no drawing. Name a .dxf or .svg file.")
    if not found and within:
        raise InputError(f"{shown(name)} is not among the files given. Add it.")
    return found or path


def has_drawing_suffix(cell: str) -> bool:
    return cell[-4:].lower() in DRAWINGS


def _file_like(name: str, folder: Path) -> Path | None:
    """Lists from Windows mind neither letter case nor, often, the extension."""
    with suppress(OSError, ValueError):
        if Path(name).suffix.lower() in DRAWINGS and (folder / name).is_file():
            return folder / name
        drawings = [each for each in folder.iterdir() if each.suffix.lower() in DRAWINGS]
        alike = [f for f in drawings if name.casefold() in (f.name.casefold(), f.stem.casefold())]
        return alike[0] if len(alike) == 1 else None
    return None
