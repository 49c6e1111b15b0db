"""Files in and out."""

from nest.formats.reading import Document, layout_in, read, read_document, read_layout, read_stock
from nest.formats.writing import write_job, write_layout

__all__ = [
    "Document",
    "layout_in",
    "read",
    "read_document",
    "read_layout",
    "read_stock",
    "write_job",
    "write_layout",
]
