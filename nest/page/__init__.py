"""The page of `nest serve`. Its routes are its own, and no public API."""

from nest.page.server import serve

__all__ = ["serve"]
