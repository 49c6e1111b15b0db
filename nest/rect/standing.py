"""The former name of `SharedBest`."""

from nest.rect.shared_best import SharedBest as Standing

__all__ = ["Standing"]
