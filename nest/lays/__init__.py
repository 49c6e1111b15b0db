"""Markers and plies for an order of garments."""

from nest.lays.files import LayPlan, read_lays
from nest.lays.plan import Lay
from nest.lays.planning import plan_lays

__all__ = ["Lay", "LayPlan", "plan_lays", "read_lays"]
