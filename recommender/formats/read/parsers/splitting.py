"""Lines into fields, as RFC 4180 has it and as people depart from it.

A field is quoted if a quote opens it and another closes it, with nothing but spaces outside.
Any other quote is text, as in `"Weird Al" Yankovic` and in `"Sonata "Winter": Allegro"`, whose
inner ones should have been doubled. Python's csv module would drop them.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from recommender.formats.read import limits
from recommender.formats.read.parsers.header import Record
from recommender.formats.text import regular_text

WHITESPACE = " "
STAND_IN = "\x1f"  # for a delimiter of several characters
_QUOTED = re.compile(r' *+"((?:[^"]++|"")*+)("?)( *+)')
# Fields with undoubled quotes, within one line. D stands for the delimiter.
_PAIR = r'(?<=[\s"(\[,/:-])"[^"\sD][^"\n]*+"'
_PAIRS_OR_ONE = rf' *+"((?:[^"\n]++|""|{_PAIR})*+|[^"\n]*+"[^"\nD]*+)" *+(?=[\nD])'
_ANY_QUOTES = r' *+"([^\n]*?)" *+(?=[\nD])'
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_COMMENT = re.compile(r'^\s*[#%].*|\s#(?:\s.*|[^"]*)$')
_NETWORKX_DATA = re.compile(r"""\s\{(?:.*['"]weight['"]: *([^,}]+))?.*\}\s*$""")


@dataclass
class Fields:
    records: list[Record] = field(default_factory=list)
    unclosed: list[int] = field(default_factory=list)  # lines where a quote is never closed
    comments: int = 0
    rest: str = ""  # a last record that may go on in the next block
    as_written: dict[str, str] = field(default_factory=dict)  # the fields with undoubled quotes


class _UnclosedError(Exception):
    """A quote opens a field, and none closes it."""


class _UnfinishedError(Exception):
    """The text ends inside a quoted field."""


def split(
    text: str, line: int, delimiter: str, *, comments: bool, is_last: bool = True, width: int = 0
) -> Fields:
    """The records in `text`, which starts on `line` and ends with a line end.

    The table's `width`, if it is known, decides between the readings of irregular quotes.
    """
    result, start = Fields(), 0
    while start < len(text):
        end = text.index("\n", start)
        content, lines = text[start:end], 1
        if _is_comment(content, delimiter) and (comments or delimiter == WHITESPACE):
            result.comments += 1
        elif delimiter == WHITESPACE:
            result.records.append((line, _words(content)))
        elif '"' not in content:
            result.records.append((line, content.split(delimiter)))
        else:
            try:
                may_go_on = not is_last and len(text) - start <= limits.LINE_CHARACTERS
                fields, end = _record(text, start, delimiter, may_go_on, width, result)
                result.records.append((line, fields))
                lines += text.count("\n", start, end)
            except _UnclosedError:
                result.unclosed.append(line)
            except _UnfinishedError:
                result.rest = text[start:]
                break
        start, line = end + 1, line + lines
    return result


def _is_comment(line: str, delimiter: str) -> bool:
    """Between delimiters, `#1 Crush` is a key: a comment there has a space, or no delimiter."""
    if delimiter == WHITESPACE:
        return line.lstrip().startswith(("#", "%"))
    return line.startswith(("#", "%")) and (line[1:2] == " " or delimiter not in line)


def _words(line: str) -> list[str]:
    if "#" in line or "{" in line:
        line = _COMMENT.sub("", line)
        line = _NETWORKX_DATA.sub(lambda data: f" {data[1] or ''}", line)
    return [quoted or word for quoted, word in _WORD.findall(line)] if '"' in line else line.split()


def _record(
    text: str, start: int, delimiter: str, may_go_on: bool, width: int, result: Fields
) -> tuple[list[str], int]:
    """The fields of the record at `start`, and the index of the line end that closes it."""
    first = None
    for undoubled in (_PAIRS_OR_ONE, None, _ANY_QUOTES):
        with suppress(_UnclosedError):
            fields, end = _fields(text, start, delimiter, may_go_on, undoubled, result.as_written)
            if width in (0, len(fields)):
                return fields, end
            first = first or (fields, end)
    if first is None:
        raise _UnclosedError
    return first


def _fields(
    text: str,
    start: int,
    delimiter: str,
    may_go_on: bool,
    undoubled: str | None,
    as_written: dict[str, str],
) -> tuple[list[str], int]:
    fields = []
    line_end = text.index("\n", start)
    while True:
        opened = _QUOTED.match(text, start)
        if opened and not opened[2] and may_go_on:
            raise _UnfinishedError
        if opened and _is_closed(opened, delimiter):
            value, end = opened[1].replace('""', '"'), opened.end()
            if end > line_end:
                line_end = text.index("\n", end)
        elif opened and undoubled and (loose := _pattern(undoubled, delimiter).match(text, start)):
            value, end = loose[1].replace('""', '"'), loose.end()
            as_written[regular_text(value.strip())] = regular_text(loose[0].strip())
        else:
            end = text.find(delimiter, start, line_end)
            end = line_end if end < 0 else end
            value = text[start:end]
            if opened and value.count('"') == 1 and delimiter != "\t":
                raise _UnclosedError
        fields.append(value)
        if end == line_end:
            return fields, end
        start = end + 1


def _pattern(template: str, delimiter: str) -> re.Pattern[str]:
    return re.compile(template.replace("D", re.escape(delimiter)))


def _is_closed(opened: re.Match[str], delimiter: str) -> bool:
    # Tab-separated files are often written without quoting. A "field" of theirs that holds both
    # tabs and line ends is two stray quotes, with whole rows between them.
    swallows_rows = delimiter == "\t" and "\t" in opened[1] and "\n" in opened[1]
    ends_field = opened.string.startswith((delimiter, "\n"), opened.end())
    return bool(opened[2]) and ends_field and not swallows_rows
