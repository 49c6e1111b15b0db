"""The command that serves the page."""

import sys
from typing import Annotated

from typer import Option

from nest.cli.terminal import say


def serve(
    port: Annotated[
        int, Option(metavar="N", help="On 127.0.0.1. The default, 0, takes a free one.")
    ] = 0,
    browser: Annotated[
        bool, Option("--browser/--no-browser", help="Open the page in the browser.")
    ] = True,
) -> None:
    """Nest in the browser: drop files, watch the search, move parts by hand."""
    from nest import page

    page.serve(port, browser=browser, announce=_announce)


def _announce(address: str) -> None:
    say(address)
    sys.stdout.flush()
    say("The page is at the address above. Ctrl-C closes it.", sys.stderr)
