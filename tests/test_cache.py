import shutil
import subprocess
import sys
from pathlib import Path

import nest


def test_a_second_install_does_not_trust_the_first_ones_compiled_code(tmp_path):
    """numba would compile it anew without a word, and inside the time limit."""
    shutil.copytree(Path(nest.__file__).parent, tmp_path / "nest")
    code = "from nest.compiled import cache_folder; print(cache_folder())"
    folders = {
        subprocess.check_output([sys.executable, "-c", code], cwd=place)
        for place in (tmp_path, Path(nest.__file__).parent.parent)
    }
    assert len(folders) == 2
