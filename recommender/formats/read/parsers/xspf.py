"""XSPF playlists. XML entities are refused, never expanded."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, whole_text
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions, is_encoding
from recommender.formats.read.parsers.records import Cell, Placed, as_path, entry, gather
from recommender.formats.read.rows import Rows

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")
_DETAILS = {"title": "title", "creator": "artist", "album": "album", "duration": "duration_ms"}


def read_xspf(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    playlist = parse_xml(xml_text(source, options, log), log)
    if (root := playlist.tag.rpartition("}")[2]) != "playlist":
        raise log.error(
            f"it is XML or HTML, of <{root:.40}>, but neither an XSPF playlist nor an iTunes "
            "library. GPX is read by import items."
        )
    log.unit = "track"
    return gather(_entries(playlist.iterfind("{*}trackList/{*}track"), source), log)


def xml_text(source: Source, options: ReadOptions, log: FileLog) -> str:
    declared = _DECLARED_ENCODING.match(source.head)
    encoding = declared[1].decode() if declared else None
    if encoding is None or encoding.lower().startswith("utf"):  # editors leave that one stale
        encoding = options.encoding
    elif not is_encoding(encoding):
        raise log.error(f"it declares the unknown encoding {encoding}.")
    pieces = decode(source, encoding, log, has_flag=encoding == options.encoding)
    return whole_text(pieces, limits.DOCUMENT_CHARACTERS, log)


def parse_xml(text: str, log: FileLog) -> Element:
    parser = DefusedXMLParser(target=TreeBuilder())
    content = text.lstrip()
    try:
        parser.feed(content)
        root: Element = parser.close()
    except DefusedXmlException:
        raise log.error("it declares XML entities, which are not expanded.") from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(content))
        reason = str(error).partition(":")[0]
        if _BARE_AMPERSAND.search("".join(text.split("\n", line)[line - 1 : line])):
            reason = "an & must be written &amp;"
        raise log.error(f"it is not well-formed XML ({reason}).", line) from None
    level = [root]
    for _ in range(limits.NESTING):
        level = list(chain.from_iterable(level))
    if level:
        raise log.error(f"it is nested more than {limits.NESTING} deep.")
    return root


def _entries(tracks: Iterable[Element], source: Source) -> Iterator[Placed]:
    for number, track in enumerate(tracks, 1):
        yield number, track_entry(source, partial(_text, track))


def _text(track: Element, tag: str) -> str | None:
    return track.findtext(f"{{*}}{tag}")


def track_entry(source: Source, field: Callable[[str], Cell]) -> dict[str, Cell]:
    """A track of XSPF or JSPF. Of several locations or identifiers, the first counts."""

    def first(tag: str) -> str | None:
        value = field(tag)
        text = next(iter(value), None) if isinstance(value, list) else value
        return (text or "").strip() or None

    details = {name: first(tag) for tag, name in _DETAILS.items()}
    return entry(source, as_path(first("location")), details, as_path(first("identifier")))
