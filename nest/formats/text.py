"""Reads a file as text, however it was saved."""

import codecs
import logging
import re
from pathlib import Path

from nest.model import limits
from nest.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)["']""")


def read_text(path: Path) -> str:
    data = read_bytes(path)
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or error.reason == "unexpected end of data":
            raise InputError("the file is cut short or damaged. Save it again as UTF-8.") from None
        text = _legacy_text(data, path, error.start)
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise InputError("the file is empty.")
    return text


def read_bytes(path: Path) -> bytes:
    too_large = f"the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB. Split it."
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name the files in it.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # A pipe has no size.
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(too_large)
    return data


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # JSON and XML start with ASCII, so its zero bytes give away UTF-16 without a mark.
    zeros = tuple(byte == 0 for byte in data[:4])
    return {(False, True, False, True): "utf-16-le", (True, False, True, False): "utf-16-be"}.get(
        zeros  # type: ignore[arg-type]
    )


def _legacy_text(data: bytes, path: Path, first_odd_byte: int) -> str:
    """Text that is not UTF-8. A code page changes names only, never a number."""
    if b"\0" in data:
        raise InputError("this is not a text file. Check its extension, or export it again.")
    declared = _DECLARED.match(data)
    if declared:
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            pass
    logging.getLogger("nest").warning(
        "%s: line %d is not UTF-8, so it is read as Windows-1252. If names look wrong, save the "
        "file as UTF-8.",
        path,
        data.count(b"\n", 0, first_odd_byte) + 1,
    )
    return "".join(_WINDOWS_1252[byte] for byte in data)


_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
