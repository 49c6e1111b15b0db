"""What the check reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """A broken rule. `sheet` and `placements` count from 0; `message` counts from 1."""

    kind: str
    message: str
    sheet: int | None = None
    placements: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.message
