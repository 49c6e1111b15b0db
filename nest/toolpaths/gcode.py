"""Operations as G-code, within the limits of every dialect."""

import math
import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from nest.toolpaths.passes import Move, router_moves
from nest.toolpaths.plan import Operation
from nest.toolpaths.settings import NAMED_VALUE, MachineSettings
from nest.toolpaths.spans import along_arc

# An arc that bows less than this is a line, and so is one with a shorter chord: if its ends
# rounded to one point, it would be a full circle.
LEAST_BOW, SHORTEST_CHORD = 0.001, 0.01
# GRBL works in single precision, which cannot hold the radii of a larger arc to its tolerance.
LARGEST_RADIUS = 5000.0
LONGEST_COMMENT = 70


class GcodeWriter:
    """A program as it is written, with the travel and the time that it has taken so far."""

    def __init__(self, machine: MachineSettings, inches: bool, home: complex) -> None:
        self.machine, self.lines = machine, list[str]()
        self.unit, self.digits = (25.4, 5) if inches else (1.0, 4)
        self.tool_on = _with_delay(machine)
        self.steps = 10**self.digits / self.unit
        self.here, self.z, self.feed = self._rounded(home), math.inf, 0.0
        self.travel, self.seconds = 0.0, 0.0

    def comment(self, topic: str, text: str) -> None:
        """Controllers act on some first words, such as MSG, and on some signs even in a comment."""
        letters = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
        self.lines.append(
            f"({topic}: {re.sub(r'[^A-Za-z0-9 .,+-]', '_', letters)}"[:LONGEST_COMMENT] + ")"
        )

    def begin(self) -> None:
        self.lines += ["G20" if self.unit > 1 else "G21", "G17 G90"]
        self._template(self.machine.start, self.machine.power, self.machine.feed)
        if self.machine.is_router:
            self._move(Move(None, self.machine.safe_height))
            self._template(self.tool_on, self.machine.power, self.machine.feed)
            self.seconds += self.machine.pierce_delay

    def add(self, operation: Operation) -> None:
        machine, feed, power = self.machine, self.machine.feed, self.machine.power
        on, off = self.tool_on, machine.tool_off
        if operation.is_mark:
            feed, power = machine.mark_feed or feed, machine.mark_power or power
            on, off = machine.mark_on, machine.mark_off or off
        elif operation.is_small:
            feed, power = feed * machine.hole_feed_percent / 100, machine.hole_power or power
        if machine.is_router:
            for move in router_moves(operation, machine, feed):
                self._move(move)
            return
        for point in [*operation.via.tolist(), operation.start]:
            self._move(Move(point))
        self._template(on, power, feed)
        self.seconds += 0.0 if operation.is_mark else machine.pierce_delay
        for spans in (operation.lead_in, operation.path, operation.lead_out):
            if spans is None:
                continue
            for point, sweep in zip(spans.points[1:].tolist(), spans.sweeps.tolist(), strict=True):
                if sweep:
                    self._move(Move(point, None, feed, sweep))
                else:
                    self._span(point, None, feed, 0.0)
        self._template(off, power, feed)

    def finish(self) -> str:
        if self.machine.is_router:
            self._template(self.machine.tool_off, self.machine.power, self.machine.feed)
        self._template(self.machine.end, self.machine.power, self.machine.feed)
        return "\n".join([*self.lines, ""])

    def _template(self, text: str, power: float, feed: float) -> None:
        machine = self.machine

        def value(found: re.Match[str]) -> str:
            lengths = {"feed": feed, "x": self.here.real, "y": self.here.imag}
            lengths |= {"safe_height": machine.safe_height, "tolerance": machine.tolerance}
            delays = {"pierce_delay": machine.pierce_delay}
            delays["pierce_delay_ms"] = round(1000 * machine.pierce_delay)
            if found[1] in lengths:
                return self._length(lengths[found[1]])
            return _number({"power": power, **delays}[found[1]], 3)

        self.lines += NAMED_VALUE.sub(value, text).splitlines()
        self.feed = 0.0  # The template may have set another.

    def _move(self, move: Move) -> None:
        if move.point is None:
            assert move.z is not None
            if abs(move.z - self.z) > 1e-4:
                self._write("G1" if move.feed else "G0", 0.0, move.z, move.feed)
        elif move.sweep:
            for point, z, feed, sweep in self._pieces(move):
                assert point is not None
                self._span(point, z, feed, sweep)
        else:
            self._span(move.point, move.z, move.feed, 0.0)

    def _span(self, point: complex, z: float | None, feed: float, sweep: float) -> None:
        end, unit, digits = self._rounded(point), self.unit, self.digits
        chord, self.here = end - self.here, end
        words = f" X{end.real / unit:z.{digits}f} Y{end.imag / unit:z.{digits}f}"
        if sweep and abs(chord) >= max(SHORTEST_CHORD, 2 * LEAST_BOW / abs(math.tan(sweep / 4))):
            # The centre comes from the rounded ends, so that both radii agree.
            arm = chord / 2 * (1 + 1j / math.tan(sweep / 2))
            words += f" I{self._length(arm.real)} J{self._length(arm.imag)}"
            self._write(("G3" if sweep > 0 else "G2") + words, abs(arm * sweep), z, feed)
        elif chord or not feed:
            self._write(("G1" if feed else "G0") + words, abs(chord), z, feed)

    def _pieces(self, move: Move) -> Iterator[Move]:
        """Arcs of at most a half turn, or lines in place of a very flat one."""
        assert move.point is not None
        start, chord, sweep = self.here, move.point - self.here, abs(move.sweep)
        is_flat = abs(chord) > 2 * LARGEST_RADIUS * math.sin(sweep / 2)
        count = math.ceil(math.sqrt(abs(chord) * sweep / 0.016) if is_flat else sweep / 3.15)
        high, turn = self.z, 0.0 if is_flat else move.sweep / count
        for share in np.arange(1, count) / count if count > 1 else ():
            z = None if move.z is None else high + share * (move.z - high)
            yield Move(complex(start + chord * along_arc(move.sweep, share)), z, move.feed, turn)
        yield move._replace(sweep=turn)

    def _write(self, line: str, length: float, z: float | None, feed: float) -> None:
        if not feed:
            self.travel += length
        if z is not None and abs(z - self.z) > 1e-4:
            length = math.hypot(length, z - self.z if math.isfinite(self.z) else 0.0)
            line, self.z = f"{line} Z{self._length(z)}", z
        if feed and feed != self.feed:
            line, self.feed = f"{line} F{_number(feed / self.unit, self.digits - 2)}", feed
        self.lines.append(line)
        self.seconds += 60 * length / (feed or self.machine.rapid_feed)

    def _rounded(self, point: complex) -> complex:
        steps: float = self.steps
        return complex(round(point.real * steps), round(point.imag * steps)) / steps

    def _length(self, length: float) -> str:
        return f"{length / self.unit:z.{self.digits}f}"


def _with_delay(machine: MachineSettings) -> str:
    """`tool_on`, with a dwell if neither it nor the controller has one."""
    text, dwell = machine.tool_on, "G4 P{pierce_delay}"
    if (
        not machine.pierce_delay
        or machine.dialect == "qtplasmac"
        or re.search(r"(?i)G0?4(?!\d)", text)
    ):
        return text
    if machine.dialect == "grbl" and not machine.is_router:
        # In laser mode the beam is dark at a standstill, unless M3 and G1 are both in force.
        return "G1 F{feed}\nM3 S{power}\n" + f"{dwell}\n{text}"
    return f"{text}\n{dwell}"


def _number(number: float, digits: int) -> str:
    return f"{number:.{digits}f}".rstrip("0").rstrip(".")
