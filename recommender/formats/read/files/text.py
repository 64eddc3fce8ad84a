"""A small text file, such as a job file, however its editor saved it."""

from contextlib import closing
from pathlib import Path

from recommender.formats.read import limits
from recommender.formats.read.files.decoding import decode, whole_text
from recommender.formats.read.files.sources import open_sources
from recommender.formats.read.log import FileLog
from recommender.formats.spelling import regular_text


def read_text(path: Path | str) -> str:
    """The file's text with LF line ends, in the same regular form as imported keys."""
    log = FileLog(str(path))
    try:
        if Path(path).is_dir():
            raise log.error("it is a folder, not a file.")
        with closing(open_sources(Path(path), log)) as sources:
            pieces = decode(next(sources), None, log, has_flag=False)
            text = whole_text(pieces, limits.JOB_FILE_CHARACTERS, log)
    except OSError as error:
        raise log.error(f"it cannot be read: {error.strerror}.") from None
    if "\0" in text:
        raise log.error("it holds a NUL character.", text.count("\n", 0, text.index("\0")) + 1)
    return regular_text(text)
