"""The `nest` command."""

import gc
import logging
import sys
from collections.abc import Sequence

from nest.cli.commands import app
from nest.cli.terminal import BAD_INPUT, Warnings, say
from nest.model.errors import NestError


def main(arguments: Sequence[str] | None = None) -> None:
    logger, handler = logging.getLogger("nest"), Warnings()
    logger.addHandler(handler)
    try:
        app(arguments, prog_name="nest")
    except NestError as error:
        say(f"error: {error}", sys.stderr)
        sys.exit(BAD_INPUT)
    finally:
        logger.removeHandler(handler)
        # Python would spend half a second collecting numba's objects at exit.
        if arguments is None:
            gc.freeze()
