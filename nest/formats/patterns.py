"""Opens a garment pattern, to see its sizes, fabrics and pieces."""

from typing import Any

from nest.formats.garments.pattern import GarmentPattern
from nest.formats.garments.reading import pattern_in
from nest.formats.gathering import split_options
from nest.formats.output import FilePath, as_path
from nest.model.errors import InputError
from nest.model.validate import about


def read_pattern(path: FilePath, **options: Any) -> GarmentPattern:
    """The pattern in a DXF or SVG file. The options are those of `nest.read` for reading."""
    file, reading = as_path(path), split_options(options)[0]
    with about(str(file)):
        pattern = pattern_in(file, reading)
        if pattern is None:
            raise InputError("it is no pattern. Give an AAMA or ASTM DXF, or FreeSewing's SVG.")
    return pattern
