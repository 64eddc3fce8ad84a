"""JSPF playlists: XSPF's fields in JSON."""

from collections.abc import Iterator

from recommender.formats.read.files.decoding import decode
from recommender.formats.read.files.sources import Source
from recommender.formats.read.log import FileLog
from recommender.formats.read.options import Kind, ReadOptions
from recommender.formats.read.parsers.json_files import flat_records, parse_document
from recommender.formats.read.parsers.records import gather
from recommender.formats.read.parsers.xspf import track_entry
from recommender.formats.read.rows import Rows


def read_jspf(source: Source, kind: Kind, options: ReadOptions, log: FileLog) -> Iterator[Rows]:
    match parse_document(decode(source, options.encoding, log), log):
        case {"playlist": {"track": list(tracks)}}:
            log.unit = "track"
            records = flat_records(enumerate(tracks, 1), set(), False, log)
            return gather(((n, track_entry(source, track.get)) for n, track in records), log)
    raise log.error('it is not a JSPF playlist: there is no list "playlist.track".')
