"""Users' text: made regular for comparing, and harmless for a terminal."""

import re
import unicodedata
from uuid import UUID

_UUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}\}?", re.IGNORECASE)

_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
# Control characters (escape among them), non-characters, and the marks that reorder a line.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]"
)


def regular_text(text: str) -> str:
    """Text that looks the same made the same: accents composed (NFC), and plain spaces."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def spellings(key: str) -> list[str]:
    """What a typed key may be stored as: imports make keys regular, but source queries do not.

    A UUID is the same in either case, and with or without hyphens and braces.
    """
    forms = [key, regular_text(key)]
    if _UUID.fullmatch(key):
        uuid = UUID(key)
        forms += [
            case(form) for form in (str(uuid), uuid.hex, f"{{{uuid}}}") for case in (str, str.upper)
        ]
    return list(dict.fromkeys(forms))


def printable(text: str) -> str:
    r"""`text` on one line, with what a terminal would obey spelt out, as in `\x1b[31m`.

    Rich markup is left alone: print the result as `rich.text.Text`, or with `markup=False`.
    """
    return spell_out_controls(_BREAKS.sub(" ", text))


def spell_out_controls(text: str) -> str:
    """As `printable`, but tabs and line feeds stay."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))
