"""Rectangles for the panel saw, and bars: patterns on a grid of whole numbers."""
