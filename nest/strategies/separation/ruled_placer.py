"""A placer for a job with rules on poses. It tells the kernels where each variant may lie."""

from collections.abc import Sequence

import numpy as np

from nest.compiled import Floats, Records
from nest.geometry.allowed import NOWHERE
from nest.geometry.depth_maps import TOUCHING, DepthMaps
from nest.geometry.pose_sets import PoseSets
from nest.geometry.sheet_types import SheetType
from nest.geometry.variants import Variants
from nest.strategies.separation.overlap_state import new_spans, new_state
from nest.strategies.separation.placer import Placer


class RuledPlacer(Placer):
    def __init__(
        self,
        pose_sets: PoseSets,
        variants: Variants,
        maps: DepthMaps,
        rng: np.random.Generator,
        models: int = 0,
    ) -> None:
        super().__init__(pose_sets.problem, variants, maps, rng, models)
        self.pose_sets = pose_sets
        self.ruled = np.flatnonzero(variants.table["ruled"][variants.first[:-1]]).tolist()
        # For each sheet type: its spans, and the choices that each kind's were made for.
        self.tables: dict[SheetType, tuple[Records, dict[int, list[object]]]] = {}

    def set_stock(
        self, sheet_types: Sequence[SheetType], walls: Sequence[float], parts: int
    ) -> None:
        """The bays keep to the choices as they are now, until the next call."""
        if len(sheet_types) > len(self.state.spans):
            slots = len(self.state.poses)
            self.state = new_state(slots, self.variants, self.state.random, len(sheet_types))
        super().set_stock(sheet_types, walls, parts)
        blocks, direction_of = self.variants.blocks, self.pose_sets.direction_of
        kinds = range(len(self.problem.kinds))
        self.blocks = np.array([blocks[kind, direction_of(kind)] for kind in kinds])
        for bay, sheet_type in enumerate(sheet_types if self.ruled else ()):
            spans, room = self.state.spans[bay], self.state.bays[bay]
            spans[:] = self._table(sheet_type)
            _end_at(spans[::2], room["length"] - self.variants.table["bounds"][:, 2])
            for field in ("low", "high", "offset"):
                spans[field][1::2] += self.floors[bay]

    def _table(self, sheet_type: SheetType) -> Records:
        if sheet_type not in self.tables:
            self.tables[sheet_type] = new_spans(2 * len(self.variants.table)), {}
        (table, made_for), rows = self.tables[sheet_type], self.variants.table
        for kind in self.ruled:
            if made_for.get(kind) != (choices := self.pose_sets.choices_for(kind)):
                made_for[kind] = choices
                for variant in range(*self.blocks[kind]):
                    orientation = float(rows["degrees"][variant]), bool(rows["mirrored"][variant])
                    spans = self.pose_sets.spans(kind, orientation, sheet_type)
                    table[2 * variant : 2 * variant + 2] = spans or [NOWHERE] * 2
        return table


def _end_at(spans: Records, ends: Floats) -> None:
    """Lower `high` to the last position up to each end."""
    high, period, slack = np.minimum(spans["high"], ends), spans["period"], spans["slack"]
    periods = np.floor((high - spans["offset"] + slack + TOUCHING / 2) / (period + (period == 0)))
    middle = spans["offset"] + periods * period
    spans["high"] = np.where(period > 0, high.clip(middle - slack, middle + slack), high)
