"""Ctrl-C and SIGTERM. This is set up before anything slow is imported."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

STOPPING = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]


class Signals:
    """Each signal that asks a program to stop raises `KeyboardInterrupt`."""

    received: int | None = None
    has_layout = False
    is_saving = False
    owns_process = False

    @classmethod
    @contextmanager
    def handled(cls, owns_process: bool) -> Iterator[None]:
        cls.received, cls.has_layout, cls.owns_process = None, False, owns_process
        is_main = threading.current_thread() is threading.main_thread()
        # One that is ignored, as under nohup, stays so.
        numbers = [n for n in STOPPING if is_main and signal.getsignal(n) != signal.SIG_IGN]
        before = {number: signal.signal(number, cls._handle) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, signal.SIG_IGN if owns_process else handler)

    @classmethod
    @contextmanager
    def held_while_saving(cls) -> Iterator[None]:
        """A second Ctrl-C must not cost the layout."""
        cls.is_saving = True
        try:
            yield
        finally:
            cls.is_saving = False

    @classmethod
    def name(cls) -> str:
        return (
            "Ctrl-C"
            if cls.received in (None, signal.SIGINT)
            else signal.Signals(cls.received or 0).name
        )

    @classmethod
    def leave(cls) -> NoReturn:
        """With the status that a shell gives the signal, and without waiting for threads."""
        status = 128 + (cls.received or signal.SIGINT)
        if not cls.owns_process:
            sys.exit(status)
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        os._exit(status)

    @classmethod
    def _handle(cls, number: int, frame: FrameType | None) -> None:
        cls.received = number
        if cls.is_saving:
            with suppress(OSError):
                os.write(2, b"Saving the layout first.\n")
        # Libraries turn an exception during their import into a traceback, or swallow it.
        elif cls.owns_process and not cls.has_layout and _is_importing(frame):
            cls.leave()
        else:
            raise KeyboardInterrupt


def _is_importing(frame: FrameType | None) -> bool:
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None
