"""Messages and the live progress line. Users' text reaches the terminal as plain text only."""

import logging
import sys
import threading
import time
from collections.abc import Sequence
from typing import Self, TextIO

from nest.model.layout import Layout
from nest.report.words import printable

FAULT, BAD_INPUT, UNPLACED = 1, 2, 3  # exit statuses
REFRESH_SECONDS = 0.25


def say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the heading. Numbers go in the columns between the first and the last."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *numbers, last in cells:
        aligned = (cell.rjust(width) for cell, width in zip(numbers, widths[1:], strict=False))
        say("  ".join([first.ljust(widths[0]), *aligned, last]).rstrip())


class Warnings(logging.Handler):
    """Shows the package's warnings on standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        with ProgressLine.lock:
            ProgressLine.erase()
            say(record.getMessage(), sys.stderr)


class ProgressLine:
    """The best utilization and the time left, redrawn in place. A pipe gets nothing."""

    lock = threading.Lock()
    drawn = 0

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self.best: float | None = None
        self.started = time.perf_counter()
        self.done = threading.Event()
        self.thread = threading.Thread(target=self._draw_until_done, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.done.set()
        if self.thread.is_alive():
            self.thread.join()
        self.erase()

    def show(self, layout: Layout) -> None:
        assert layout.statistics is not None
        self.best = layout.utilization
        self.started = time.perf_counter() - layout.statistics.seconds  # Compiling does not count.

    @classmethod
    def erase(cls) -> None:
        if cls.drawn:
            sys.stderr.write("\r" + " " * cls.drawn + "\r")
            sys.stderr.flush()
            cls.drawn = 0

    def _draw_until_done(self) -> None:
        while not self.done.wait(REFRESH_SECONDS):
            with self.lock:
                text = self._text().ljust(self.drawn)
                sys.stderr.write("\r" + text)
                sys.stderr.flush()
                ProgressLine.drawn = len(text)

    def _text(self) -> str:
        if self.best is None:
            return "preparing"
        elapsed = time.perf_counter() - self.started
        left = None if self.seconds is None else max(self.seconds - elapsed, 0)
        clock = f"{elapsed:.0f} s so far" if left is None else f"{left:.0f} s left"
        return f"best {self.best:.2%}, {clock} (Ctrl-C stops and saves)"
