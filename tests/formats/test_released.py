"""What was written for release 0.1.0, or saved by it, keeps working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import nest

RELEASED = Path(__file__).parent / "released"


def holds(new, old):
    """All of `old`, and perhaps new fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize("file", sorted(RELEASED.glob("saved/*.json")), ids=lambda file: file.name)
def test_a_saved_file_opens_whole(file, tmp_path):
    opened = nest.read(file) if file.stem.endswith("job") else nest.read_layout(file)
    opened.save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text()), json.loads(file.read_text()))


def test_the_program_runs_and_its_flags_make_the_same_job(tmp_path):
    subprocess.run([sys.executable, RELEASED / "program.py", tmp_path], check=True)
    new, old = (nest.read(each / "flags-job.json") for each in (tmp_path, RELEASED / "saved"))
    assert (new.stock, new.spacing, new.margin) == (old.stock, old.spacing, old.margin)
    for one, other in zip(new.parts, old.parts, strict=True):
        fields = ("name", "quantity", "material", "rotations", "tilt")
        assert [getattr(one, name) for name in fields] == [getattr(other, name) for name in fields]
        assert one.area == pytest.approx(other.area, rel=0.005)
