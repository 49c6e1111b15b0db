"""The allowed poses in the solver's frame, under the choices that one worker has made."""

from collections.abc import Iterable, Sequence

import numpy as np

from nest.geometry.allowed import Orientation, Span, along
from nest.geometry.choices import Chooser, PoseChoices
from nest.geometry.layouts import placements_on
from nest.geometry.plan import Arrangement, Plan
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType


class PoseSets:
    """Construction, moves and the polish share one, and keep to its `choices`."""

    def __init__(self, problem: Problem, chooser: Chooser) -> None:
        self.problem, self.chooser, self.choices = problem, chooser, chooser.first
        self._known: tuple[Plan, PoseChoices] | None = None

    @classmethod
    def of(cls, problem: Problem) -> "PoseSets | None":
        return cls(problem, problem.chooser) if problem.chooser else None

    def agree_with(self, plan: Plan) -> None:
        """Take the choices that the plan has made. The others are made to suit them."""
        if self._known is None or self._known[0] is not plan:
            taken = self.taken_by(plan.sheets)
            choices = self.choices.but(taken)
            is_whole = len(taken.directions) + len(taken.phases) == len(self.chooser.members)
            if choices != self.choices and not is_whole:
                choices = self.chooser.completed(taken.but(self.chooser.pinned))[0]
            self._known = plan, choices
        self.choices = self._known[1]

    def taken_by(self, sheets: Iterable[Arrangement]) -> PoseChoices:
        placed = (
            (placement, sheet.type.stock)
            for sheet in (sheets if self.chooser.members else ())
            for placement in placements_on(self.problem, sheet)
        )
        return self.chooser.taken_by(placed, self.choices)

    def vary(self, staying: Sequence[Arrangement], rng: np.random.Generator) -> bool:
        """Turn a garment, or shift a link, that has no part in `staying`. False if none could."""
        chooser, kinds = self.chooser, self.problem.kinds
        one_way = {name for name, each in chooser.directions.items() if len(each) == 1}
        keys = [key for key in chooser.members if key not in one_way]
        if not keys:
            return False
        key = keys[rng.integers(len(keys))]
        fixed = {kinds[kind].part.name for sheet in staying for kind in sheet.kinds.tolist()}
        if any(part.name in fixed for part in chooser.bound_up_with(key)[1]):
            return False
        if isinstance(key, str):
            others = [d for d in chooser.directions[key] if d != self.choices.directions[key]]
            change = PoseChoices({key: others[rng.integers(len(others))]}, {})
        else:
            phase = self.choices.phases[key]
            change = PoseChoices({}, {key: phase._replace(offset=rng.uniform(0, phase.period))})
        changed = chooser.changed(self.choices, change, key)
        self.choices = changed or self.choices
        return changed is not None

    def direction_of(self, kind: int) -> float | None:
        return self.choices.directions.get(self.problem.kinds[kind].part.group or "")

    def choices_for(self, kind: int) -> list[object]:
        """Those that the kind's poses depend on."""
        directions, phases = self.choices
        keys = self.chooser.keys.get(self.problem.kinds[kind].part.name, ())
        return [directions[key] if isinstance(key, str) else phases[key] for key in keys]

    def spans(
        self, kind: int, orientation: Orientation, sheet_type: SheetType
    ) -> list[Span] | None:
        """Where its centroid may lie, along x and along y. None if nowhere."""
        own, scale = self.problem.kinds[kind], self.problem.scale
        spans = self.chooser.spans(own.part, orientation, sheet_type.stock, self.choices.phases)
        if spans is None:
            return None
        framed = []
        for axis, (low, high, period, offset, slack) in enumerate(spans):
            shift = along(tuple(own.centroid), orientation, axis) - sheet_type.origin[axis]
            lengths = low + shift, high + shift, period, offset + shift, slack
            framed.append(Span(*(each / scale for each in lengths)))
        return framed
