"""Cutting stock in one dimension."""
