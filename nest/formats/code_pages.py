"""Finds the code page of a DXF's names, which most programs leave unstated or state wrongly."""

import re

_RUNS = re.compile(rb"[\x80-\xff]+")
_STATED = re.compile(rb"\$DWGCODEPAGE\n *3\n *(?:ANSI_|DOS)(\d{3,4})", re.I)
# Some Chinese words are valid UTF-8 too, but then read as a row of rare Latin letters.
_UNLIKELY = re.compile("[\u0180-\u02ff]{2}")
WESTERN = "cp1252"


def code_page_of(data: bytes) -> tuple[str, bool]:
    """The code page, and whether it is a guess."""
    if _decodes(data, "utf-8"):
        is_chinese = _UNLIKELY.search(data.decode()) and _decodes(data, "gb2312")
        return ("gbk", True) if is_chinese else ("utf-8", False)
    stated = f"cp{found[1].decode()}" if (found := _STATED.search(data)) else None
    # Many programs write 1252 whatever they use.
    if stated not in (None, WESTERN) and _decodes(data, str(stated)):
        return str(stated), False
    guess = _guessed(data)
    return guess, guess != stated


def _guessed(data: bytes) -> str:
    runs = _RUNS.findall(data)
    high = b"".join(runs)
    # Shift JIS leads with bytes that are punctuation in Western text.
    if re.search(rb"(?:[\x82\x83\x88-\x9f][\x40-\xfc]){2}", data) and _decodes(data, "cp932"):
        return "cp932"
    if max(map(len, runs)) < 3:  # Accents stand among plain letters.
        alone = not re.search(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", data)
        return "gbk" if alone and _decodes(data, "gb2312") else WESTERN
    words = [run for run in runs if len(run) > 2]
    cyrillic = all(byte >= 0xC0 or byte in b"\xa8\xb8\xb3\xbf\xba\xb9" for byte in high)
    cased = all(word.istitle() or word.islower() or word.isupper() for word in map(_russian, words))
    if cyrillic and cased:
        return "cp1251"
    if len(high) >= 12 and _decodes(data, "euc_kr") and max(high[::2]) <= 0xC8:
        return "cp949"  # Hangul ends where Chinese goes on.
    for narrow, wide in (("gb2312", "gbk"), ("big5", "cp950"), ("gbk", "gbk")):
        if _decodes(data, narrow):
            return wide
    return WESTERN


def _russian(word: bytes) -> str:
    return word.decode("cp1251", "replace")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True
