"""The jobs that come with nest, from Appendix A of Yu's thesis."""

from pathlib import Path

from nest.formats import read
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.validate import shown

__all__ = ["load", "names"]

# A wheel holds the files inside the package; a checkout keeps them beside it.
_PACKED = Path(__file__).parent / "dataset_files"
_FOLDER = _PACKED if _PACKED.is_dir() else Path(__file__).parent.parent / "datasets"


def names() -> list[str]:
    """The names that `load` takes."""
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def load(name: str) -> Job:
    """The built-in job of this name, in any letter case."""
    if not isinstance(name, str) or name.lower() not in names():
        raise InputError(f"there is no dataset {shown(name)}. Choose from {', '.join(names())}.")
    return read(_FOLDER / f"{name.lower()}.json")
