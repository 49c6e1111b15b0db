"""The uploaded files. They lie side by side in a folder of their own, under their own names."""

import os
import re
import secrets
from collections.abc import AsyncIterator
from pathlib import Path

from nest.model import limits
from nest.model.errors import InputError
from nest.model.validate import shown

MOST_FILES, MOST_BYTES = 2_000, 500_000_000
LONGEST_NAME = 200  # in bytes
_BARRED = re.compile(r'[\x00-\x1f<>:"|?*]' if os.name == "nt" else r"[\x00-\x1f]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.I)


class TooLargeError(InputError):
    """A request is past a limit of size."""


def file_name(given: str) -> str:
    """The last name of a path, as one that stays in its folder on any system."""
    name = _BARRED.sub("_", re.split(r"[/\\]", given)[-1]).strip().rstrip(". ")
    if not name or len(name.encode(errors="replace")) > LONGEST_NAME:
        raise InputError(f"{shown(given)}: a file needs a name of 1 to {LONGEST_NAME} bytes.")
    return f"_{name}" if os.name == "nt" and _DEVICES.match(name) else name


class Uploads:
    """A file waits in `arrivals` until it is whole and has been given its use."""

    def __init__(self, root: Path) -> None:
        self.folder, self.arrivals = root / "files", root / "arrivals"
        self.folder.mkdir()
        self.arrivals.mkdir()

    async def receive(self, given: str, stated_bytes: int, chunks: AsyncIterator[bytes]) -> Path:
        name = file_name(given)
        sizes = [f.stat().st_size for d in (self.folder, self.arrivals) for f in d.iterdir()]
        _require_within_limits(name, stated_bytes, sizes)
        draft, size = self.arrivals / f".{secrets.token_hex(8)}", 0
        try:
            with draft.open("wb") as file:
                async for chunk in chunks:
                    _require_within_limits(name, size := size + len(chunk), sizes)
                    file.write(chunk)
            return draft.replace(self.arrivals / name)
        except OSError as error:
            raise InputError(f"{name}: it cannot be stored: {error.strerror}.") from None
        finally:
            draft.unlink(missing_ok=True)

    def arrived(self, name: str) -> Path:
        path = self.arrivals / file_name(name)
        if not path.is_file():
            raise InputError(f"{shown(name)} has not arrived. Add it again.")
        return path

    def plain(self, text: str) -> str:
        """A message without the folders, which mean nothing to the user."""
        for folder in (self.folder, self.arrivals):
            text = text.replace(f"{folder}{os.sep}", "")
        return text


def _require_within_limits(name: str, size: int, others: list[int]) -> None:
    if size > limits.FILE_BYTES:
        most = limits.FILE_BYTES // 10**6
        raise TooLargeError(f"{name}: it is larger than {most} MB, which is the limit. Split it.")
    if len(others) >= MOST_FILES or sum(others) + size > MOST_BYTES:
        raise TooLargeError(
            f"{name}: a project holds at most {MOST_FILES:,} files and {MOST_BYTES // 10**6} MB. "
            "Remove some."
        )
