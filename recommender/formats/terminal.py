"""Users' text, made harmless for a terminal."""

import re

_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
# Control characters (escape among them), non-characters, and the marks that reorder a line.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]"
)


def printable(text: str) -> str:
    r"""`text` on one line, with what a terminal would obey spelt out, as in `\x1b[31m`.

    Rich markup is left alone: print the result as `rich.text.Text`, or with `markup=False`.
    """
    return spell_out_controls(_BREAKS.sub(" ", text))


def spell_out_controls(text: str) -> str:
    """As `printable`, but tabs and line feeds stay."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))
