"""Garment patterns in, and markers out to the cutting room."""
