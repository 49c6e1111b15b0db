"""Guillotine patterns of rectangles."""
