"""Guessing the Windows code page of text that is not UTF-8."""

import re
from collections.abc import Callable

_WORD = re.compile(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+")


def _alphabet(letters: str, vowels: str) -> Callable[[str], bool]:
    def is_word(word: str) -> bool:
        cased = word.islower() or word.istitle()
        spoken = cased and (len(word) < 3 or re.search(f"[{vowels}]", word.lower()))
        return bool(re.fullmatch(f"[{letters}]+", word.lower()) and (word.isupper() or spoken))

    return is_word


def _everyday(encoding: str, pairs: bytes) -> Callable[[str], bool]:
    """East Asian code pages keep their everyday characters together, in these byte pairs."""
    pattern = re.compile(b"(?:[A-Za-z]|%b)+" % pairs)
    return lambda word: bool(pattern.fullmatch(word.encode(encoding)))


# Where several fit, the first wins: so those that accept the fewest texts come first.
_SPELLINGS = {
    "cp1251": _alphabet("\u0430-\u045f\u0491", "аеёиоуыэюяіїєъ"),
    "cp1253": _alphabet("\u0390\u03ac-\u03ce", "αεηιουωάέήίόύώ"),
    "cp949": _everyday("cp949", rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "gbk": _everyday("gbk", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": _everyday("cp932", rb"[\x81-\x83\x88-\x98]."),
    "cp950": _everyday("cp950", rb"[\xa1\xa4-\xc6]."),
}


def code_page(content: bytes) -> str:
    """Statistics need long texts, so a short one is judged by how its words are spelt."""
    lines = content[:100_000].splitlines()[: -1 if len(content) > 100_000 else None]
    sample = b"\n".join(line for line in lines if not line.isascii())
    foreign = [word for word in _WORD.findall(sample.decode("latin-1")) if not word.isascii()]
    high = sum(byte > 127 for byte in sample)
    if 2 * high <= sum(map(len, foreign)) or high < 3 or max(map(len, foreign)) < 2:
        return "cp1252"  # a few accents among Latin letters
    for encoding, is_word in _SPELLINGS.items():
        try:
            words = _WORD.findall(sample.decode(encoding))
        except UnicodeDecodeError:
            continue
        fits = [is_word(word) for word in words if not word.isascii()]
        if sum(fits) >= 0.9 * len(fits):
            return encoding
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding
    return "cp1252"
