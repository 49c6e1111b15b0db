"""Catches the warnings of a piece of work, so that the page can show them where they belong."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Remark(NamedTuple):
    text: str
    part: str | None = None


@contextmanager
def remarks_caught() -> Iterator[list[Remark]]:
    """Those of this thread, which then stay out of the terminal."""
    remarks, thread, logger = list[Remark](), threading.get_ident(), logging.getLogger("nest")

    def catch(record: logging.LogRecord) -> bool:
        if threading.get_ident() != thread or record.levelno < logging.WARNING:
            return True
        remark = Remark(record.getMessage(), getattr(record, "part", None))
        if remark not in remarks:
            remarks.append(remark)
        return False

    # In front, so that the innermost of two catches gets a warning.
    logger.filters.insert(0, catch)
    try:
        yield remarks
    finally:
        logger.removeFilter(catch)
