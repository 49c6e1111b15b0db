"""Repeating patterns: finding dense cells, choosing among them, and laying them on stock."""
