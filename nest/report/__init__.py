"""Layouts as people see them."""
