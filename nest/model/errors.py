"""The package's own exceptions."""

from typing import Any


class NestError(Exception):
    """Base of every error that nest raises on purpose."""


class InputError(NestError, ValueError):
    """A job, layout, file or argument is wrong. The message names it and the way out."""


class UnsupportedError(InputError):
    """The input is well formed, but asks for something that this version does not do."""


class OutputError(NestError):
    """A file cannot be written."""


class InvalidLayoutError(NestError):
    """A layout that fails the exact check was about to be written."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `layout` is the best checked layout so far."""

    def __init__(self, layout: Any) -> None:
        super().__init__()
        self.layout = layout
