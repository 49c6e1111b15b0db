import os
import shutil
import subprocess
import sys
from pathlib import Path

import nest

CALLER = """
from nest.compiled import kernel
from nest.callee import twice

@kernel
def answer(x):
    return twice(x) + 1
"""
CALLEE = """
from nest.compiled import subroutine

@subroutine
def twice(x):
    return 2 * x
"""


def test_kernels_are_compiled_anew_only_when_a_source_changes_or_the_cache_is_damaged(tmp_path):
    def answer_and_hits(install):
        code = "from nest.caller import answer; print(answer(20), len(answer.stats.cache_hits))"
        settings = os.environ | {"NEST_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": ""}
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=install, env=settings
        ).split()

    first, second = tmp_path / "first" / "nest", tmp_path / "second" / "nest"
    shutil.copytree(Path(nest.__file__).parent / "compiled", first / "compiled")
    for name, text in (("__init__", ""), ("caller", CALLER), ("callee", CALLEE)):
        (first / f"{name}.py").write_text(text)
    shutil.copytree(first, second, copy_function=shutil.copy)
    assert answer_and_hits(first.parent) == [b"41", b"0"]
    assert answer_and_hits(second.parent) == [b"41", b"1"]

    (stored,) = (tmp_path / "cache").rglob("*.bin")
    stored.write_bytes(stored.read_bytes()[:-100] + bytes(100))
    assert answer_and_hits(first.parent) == [b"41", b"0"]
    assert answer_and_hits(first.parent) == [b"41", b"1"]

    (second / "callee.py").write_text(CALLEE.replace("2 * x", "30 * x"))
    assert answer_and_hits(second.parent) == [b"601", b"0"]
