"""Text that looks the same but is spelt in different characters."""

import re
import unicodedata
from uuid import UUID

_UUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}\}?", re.IGNORECASE)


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
