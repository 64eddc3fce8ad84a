"""Text that looks the same but is spelt in different characters."""

import unicodedata


def regular_text(text: str) -> str:
    """Text that looks the same made the same: accents composed (NFC), and plain spaces."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def spellings(key: str) -> list[str]:
    """What a typed key may be stored as: imports make keys regular, but source queries do not."""
    return list(dict.fromkeys([key, regular_text(key)]))
