"""The curves of one file, and what each layer is for."""

import logging
import re
from collections import Counter
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from nest.formats.options import Length, ReadOptions
from nest.model import limits
from nest.model.drawing import Curve
from nest.model.errors import InputError
from nest.model.job import MILLIMETRES_IN

CUT, MARK, IGNORE = "cut", "mark", "ignore"
# In millimetres. A drawing without units counts as millimetres, or as 100 across if it is smaller.
JOIN, TOLERANCE = 0.1, 0.05
# Layers are told by the beginnings of the words in their names.
_MARK_WORDS = re.compile(
    r"(?<![a-z])(mark|engrav|etch|grav|scrib|scor|bend|bieg|fold|text|pocket|notch|raster)"
)
_IGNORED_WORDS = re.compile(
    r"(?<![a-z])(defpoints|dims?\b|dimension|bema|border|title|construction|cent(er|re) ?line)"
    r"|^(sheet|frame|labels|flaws|remnants)$"
)


@dataclass
class Sketch:
    path: Path
    options: ReadOptions
    units: str | None = None
    curves: list[Curve] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)

    def warn(self, text: str) -> None:
        logging.getLogger("nest").warning("%s: %s", self.path, text)

    def report_skipped(self) -> None:
        if self.skipped:
            self.warn(f"skipped {self.skipped_text()}.")

    def skipped_text(self) -> str:
        return ", ".join(f"{count} x {what}" for what, count in self.skipped.items())

    def role(self, layer: str, colour: int | str | None = None) -> str:
        """Where cut layers are chosen, any other layer that is not ignored holds marks."""
        names, options = (
            {layer.lower(), str(colour).lower() if isinstance(colour, str) else ""},
            self.options,
        )
        chosen = {CUT: options.cut_layers, MARK: options.mark_layers, IGNORE: options.ignore_layers}
        for role, patterns in reversed(chosen.items()):
            if any(
                n == p.lower() or fnmatchcase(n, p.lower()) for n in names - {""} for p in patterns
            ):
                return role
        words = layer.lower().replace("_", " ")
        if _IGNORED_WORDS.search(words):
            return IGNORE
        return MARK if options.cut_layers or _MARK_WORDS.search(words) else CUT

    def tolerances(self) -> tuple[float, float]:
        """The widest gap that is closed, and how far a chord may stray from its curve."""
        points = np.array([point for curve in self.curves for point in curve.points]).reshape(-1, 2)
        if not np.all(np.abs(points) <= limits.LARGEST_NUMBER):
            raise InputError("a coordinate is not a finite number. Export the drawing again.")
        extent = float(np.ptp(points, axis=0).max()) if len(points) else 0.0
        millimetre = 1 / MILLIMETRES_IN[self.units] if self.units else min(1.0, extent / 100) or 1.0
        join, tolerance = (
            default * millimetre if given is None else Length.of(given).to(self.units)
            for given, default in ((self.options.join, JOIN), (self.options.tolerance, TOLERANCE))
        )
        return join, tolerance


def require_few_entities(count: int) -> None:
    if count > limits.DRAWING_ENTITIES:
        raise InputError(
            f"with its references expanded, the drawing has more than {limits.DRAWING_ENTITIES:,} "
            "entities, which is the limit. Split it."
        )
