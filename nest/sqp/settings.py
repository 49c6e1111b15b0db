"""The tuning of the polish. Lengths are in sizes of the largest part."""

from typing import NamedTuple


class PolishSettings(NamedTuple):
    # The trust region starts at this radius, and halves after a step that gains less than this
    # share of it.
    first_radius: float = 0.015
    least_gain: float = 0.03
    # About the length that it takes to clear a unit of overlap.
    overlap_price: float = 0.3
    # With less overlap than this in all, repair alone clears a sheet.
    slight: float = 1e-3
    # As a method of its own, the polish stops at steps of this length.
    precision: float = 1e-6
    most_steps: int = 200
    most_repair_steps: int = 25
    # With more parts on a sheet, a single step would overrun the time limit.
    most_parts: int = 6000


POLISH = PolishSettings()
