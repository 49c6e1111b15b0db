"""The pytest plugin: the fixture `layout_baseline` and the flag `--nest-update`."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from itertools import count
from typing import TYPE_CHECKING

import pytest

from nest.testing import assert_matches

if TYPE_CHECKING:
    from nest.model.layout import Layout


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--nest-update", action="store_true", help="write nest's baselines anew")


@pytest.fixture
def layout_baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Call it with a layout to compare that with baselines/MODULE/TEST.json beside the test."""
    calls = count(1)

    def compare(layout: Layout, name: str | None = None, **tolerances: float) -> None:
        __tracebackhide__ = True
        if name is None:
            call, test = next(calls), request.node.nodeid.split("::", 1)[-1]
            name = test if call == 1 else f"{test}-{call}"
        path = request.path.parent / "baselines" / request.path.stem / f"{_file_name(name)}.json"
        assert_matches(layout, path, update=request.config.getoption("--nest-update"), **tolerances)

    return compare


def _file_name(name: str) -> str:
    """Names that lose characters here stay apart by a hash."""
    plain = re.sub(r"[^\w\[\]-]", "_", name)[:100]
    return plain if plain == name else f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
