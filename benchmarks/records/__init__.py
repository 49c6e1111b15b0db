"""Layouts that beat the best published ones, and their check with no tolerance."""
