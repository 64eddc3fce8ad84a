"""Which code page some bytes are in, if only one reading of them is plausible.

chardetng, Firefox's detector, always names a page, also on the evidence of one byte. So a reading
counts only if its words look like words, and the Western one has the benefit of the doubt.

chardetng is not installed where it has no wheel. Then only the Western page is ever guessed.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable
from itertools import islice, pairwise

WESTERN = "cp1252"
PAGES = {
    WESTERN: "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "mac-roman": "Macintosh",
    "cp850": "DOS",
}
_FURTHER_PAGES = {
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
}
_WINDOWS_FORMS = {"shift_jis": "cp932", "euc-kr": "cp949", "gbk": "gb18030", "big5": "cp950"}
_SAMPLE_FIELDS = 2_000
_ODD_SHARE = 0.15  # of the words: bands spell their names as they like
_FOREIGN_SHARE = 0.25
_ENOUGH_BYTES = 12  # for the detector to be believed
_FIELD = re.compile(rb'[^\x00-\x1f,;"]+')  # no page has these as the second byte of a letter
_WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f\xa0\xb4\u2013\u2014\u2018\u2019\u201c\u201d\u2026])+")
_ASIAN = {"CJK", "HIRAGANA", "KATAKANA", "HANGUL"}
# What the letters of other pages become in the Western one: signs that it seldom needs,
_SELDOM = re.compile(r"[ŠšŽžŸƒ„†‡‰¤¦¨¯\u201a\u02c6\u02dc\u2039\u203a\xb8\xad]|[^\x00-\x7f]{4}")
# and its own letters in places where its languages seldom have them, as in "Dvoøák" or "Barýþ".
_FOREIGN = re.compile(r"(?i)[ðý]|.þ|[ìù].|õ(?!e)|[aeo]è|^è.|æ$|ø[áíéì]|ñ[^aeiouáéíóú]|[³¹]")


def guess_page(data: bytes) -> str | None:
    """None if no reading is plausible, or several are."""
    sample, detected = _detect(data)
    if _share(sample, WESTERN, lambda word: _is_odd(word) or _SELDOM.search(word)) <= _ODD_SHARE:
        is_like = detected == WESTERN or _share(sample, WESTERN, _FOREIGN.search) <= _FOREIGN_SHARE
        if is_like and _decodes(data, WESTERN):
            return WESTERN
    if detected is None or detected == WESTERN:
        return None
    is_two_byte = len(sample.decode(detected, "replace")) < len(sample)
    is_believed = sum(byte >= 0x80 for byte in sample) >= _ENOUGH_BYTES * (4 if is_two_byte else 1)
    is_plausible = _share(sample, detected, _is_odd) <= _ODD_SHARE
    return detected if is_plausible and is_believed and _decodes(data, detected) else None


def possible_pages(data: bytes) -> dict[str, str]:
    """The pages that have all of these bytes, each with its region.

    They are the common ones and the detector's or, without it, any that gives plausible words.
    """
    sample, detected = _detect(data)
    if detected:
        pages = PAGES | {detected: PAGES.get(detected, "likeliest")}
    else:
        pages = PAGES | {
            page: region
            for page, region in _FURTHER_PAGES.items()
            if _share(sample, page, _is_odd) <= _ODD_SHARE
        }
    return {page: region for page, region in pages.items() if _decodes(data, page)}


def _detect(data: bytes) -> tuple[bytes, str | None]:
    """A sample of the text beyond ASCII, and the detector's page for it."""
    fields = dict.fromkeys(field for field in _FIELD.findall(data) if not field.isascii())
    sample = b"\n".join(islice(fields, _SAMPLE_FIELDS)) + b"\n"
    try:
        import chardetng_py
    except ImportError:
        return sample, None
    name = chardetng_py.detect(sample).lower().replace("windows-", "cp")
    return sample, _WINDOWS_FORMS.get(name, name)


def _decodes(data: bytes, page: str) -> bool:
    try:
        codecs.getincrementaldecoder(page)().decode(data)  # a block may end within a letter
    except UnicodeDecodeError:
        return False
    return True


def _share(sample: bytes, page: str, test: Callable[[str], object]) -> float:
    """The share of the words beyond ASCII that pass the test; 1 if the page has no such bytes."""
    try:
        words = {word for word in _WORD.findall(sample.decode(page)) if not word.isascii()}
    except UnicodeDecodeError:
        return 1
    return sum(bool(test(word)) for word in words) / max(len(words), 1)


def _is_odd(word: str) -> bool:
    """A symbol between letters, a capital after a small letter, or a mix of alphabets."""
    inner = word.strip("¡¿«»®©™°²³·•£€ºª½µ")
    scripts = {unicodedata.name(each, "").partition(" ")[0] for each in inner if each.isalpha()}
    if scripts & _ASIAN:
        return bool(re.search("[a-z][^\x00-\x7f][a-z]", word))
    return (
        len(scripts) > 1
        or not all(each.isalpha() or unicodedata.combining(each) for each in inner)
        or any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    )
