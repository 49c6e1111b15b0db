"""Reads a file as text, however it was saved."""

import codecs
import logging
import re
from contextlib import suppress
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
_WESTERN = "äöüßéèêëàâçîïôùûñáíóúìòãõåøæÄÖÜÉÀÑÁÍÓÚØ°º²¼½¾€£µ\xa0\xd7\u2013\u2019\u201c\u201d"
# The code pages that spreadsheets save CSV in, the likeliest first, and their usual characters.
_USUAL = dict.fromkeys(["cp1252", "mac_roman", "cp850"], _WESTERN)
_USUAL["cp1250"] = "ąćęłńóśźżŁŚŻáčďéěíňřšťúůýžČŠŽ"


def read_text(path: Path) -> str:
    return text_of(read_bytes(path), path)


def text_of(data: bytes, path: Path, code_page: str | None = None) -> str:
    """`code_page` is taken if the text is not Unicode."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # A last letter such as Windows' é looks like the start of one in UTF-8.
        is_cut = error.reason == "unexpected end of data" and not data[: error.start].isascii()
        if encoding or is_cut:
            raise InputError("the file is cut short or damaged. Save it again as UTF-8.") from None
        text = _legacy_text(data, path, error.start, code_page)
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


def _legacy_text(data: bytes, path: Path, first_odd_byte: int, code_page: str | None) -> str:
    """Text that is not UTF-8. A code page changes names only, never a number."""
    if b"\0" in data:
        raise InputError("this is not a text file. Check its extension, or export it again.")
    declared = _DECLARED.match(data)
    if code_page := declared[1].decode() if declared else code_page:
        with suppress(LookupError, UnicodeError):
            return data.decode(code_page)
    odd = set(re.sub(rb"[\0-\x7f]+", b"", data))
    code_page = max(
        _USUAL, key=lambda page: sum(_letter(byte, page) in _USUAL[page] for byte in odd)
    )
    # Other scripts have whole words of such bytes.
    is_latin = not re.search(rb"[\x80-\xff]{4}", data)
    is_usual = is_latin and all(_letter(byte, code_page) in _USUAL[code_page] for byte in odd)
    code_page = code_page if is_usual else "cp1252"
    if not is_usual or code_page != "cp1252":
        logging.getLogger("nest").warning(
            "%s: line %d is not UTF-8, so it is read as %s. If names look wrong, save the file as "
            "UTF-8, or give a list's --code-page.",
            path,
            data.count(b"\n", 0, first_odd_byte) + 1,
            code_page.replace("cp125", "Windows-125"),
        )
    return data.decode("latin-1").translate({byte: _letter(byte, code_page) for byte in odd})


def _letter(byte: int, code_page: str) -> str:
    return bytes([byte]).decode(code_page, "ignore") or chr(byte)
