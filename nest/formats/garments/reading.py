"""Tells a garment pattern from other drawings, and reads it."""

from pathlib import Path
from typing import TYPE_CHECKING

from nest.formats.options import ReadOptions
from nest.formats.text import marked_encoding, read_bytes, read_text
from nest.formats.xml_text import parse_xml

if TYPE_CHECKING:
    from nest.formats.garments.pattern import GarmentPattern


def pattern_in(path: Path, options: ReadOptions) -> "GarmentPattern | None":
    """None for an ordinary drawing."""
    data = read_bytes(path)
    if path.suffix.lower() == ".svg":
        text = data.decode(marked_encoding(data) or "latin-1", "replace")
        if options.cut_layers or "freesewing" not in text or "-part-" not in text:
            return None
        from nest.formats.garments import freesewing

        return freesewing.pattern_from(parse_xml(read_text(path).lstrip()), path, options)
    from nest.formats.drawings.dxf_in import damage_as_input_error
    from nest.formats.garments import aama, dxf_blocks

    if (file := dxf_blocks.blocks_in(data, options.pattern.code_page)) is None:
        return None
    with damage_as_input_error():
        return aama.pattern_from(file, path, options)
