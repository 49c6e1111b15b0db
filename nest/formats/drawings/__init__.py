"""From the curves of a DXF or SVG file to parts."""
