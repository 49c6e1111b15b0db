import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nest

ROOT = Path(__file__).parent.parent


def test_import_and_help_load_no_heavy_library():
    code = "import sys, nest.cli; print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("module", ["nest", "nest.solve"])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(sys.modules[module])
    assert tried and not failed


def test_the_manual_lists_every_public_name():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in nest.__all__ if not re.search(rf"`(nest\.)?{name}\b", manual)] == []


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_examples_run_and_write_files(script, tmp_path):
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
    assert list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "copies", "width"),
    [("dagli", 30, 60), ("swim", 48, 57.52), ("albano", 24, 49), ("shapes2", 28, 15)],
)
def test_datasets_match_the_thesis(name, copies, width):
    job = nest.datasets.load(name.upper())
    assert (sum(part.quantity for part in job.parts), job.stock[0].width) == (copies, width)
