"""Real, playable music files. FFmpeg encodes them, and mutagen tags them as Picard does.

song(folder / "Air/Moon Safari/03 All I Need.flac", artist="Air", title="All I Need")
"""

import io
from functools import cache
from pathlib import Path

import av
import mutagen
import numpy as np
from mutagen.easyid3 import EasyID3

# By suffix: FFmpeg's container, its codec, and the codec's type of sample.
_KINDS = {
    ".mp3": ("mp3", "libmp3lame", "s16p"),
    ".flac": ("flac", "flac", "s16"),
    ".ogg": ("ogg", "vorbis", "fltp"),
    ".opus": ("ogg", "libopus", "s16"),
    ".m4a": ("ipod", "aac", "fltp"),
}
SUFFIXES = tuple(_KINDS)
_RATE = 48_000


def song(path, seconds=1, **tags):
    """Write a tone in the format of the suffix. A tag's value is text, or a list of texts.

    Tags are artist, title, album, albumartist, genre, date, musicbrainz_trackid and the like.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_audio(path.suffix.lower(), seconds))
    retag(path, **tags)
    return path


def retag(path, **tags):
    file = mutagen.File(path, easy=True)
    if file.tags is None:
        file.add_tags()
    file.update(tags)
    # Most MP3 files have ID3 2.3, but only 2.4 keeps several values apart.
    is_plain = all(isinstance(value, str) for value in tags.values())
    file.save(**{"v2_version": 3} if isinstance(file.tags, EasyID3) and is_plain else {})


@cache
def _audio(suffix, seconds):
    container, codec, sample = _KINDS[suffix]
    tone = 0.1 * np.sin(2 * np.pi * 440 * np.arange(int(seconds * _RATE)) / _RATE)
    frame = av.AudioFrame.from_ndarray(np.float32([tone, tone]), format="fltp", layout="stereo")
    frame.sample_rate, frame.pts = _RATE, 0
    written = io.BytesIO()
    with av.open(written, "w", format=container) as file:
        # FFmpeg calls its own Vorbis encoder experimental.
        options = {"strict": "experimental"}
        stream = file.add_stream(codec, _RATE, options, layout="stereo", format=sample)
        file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return written.getvalue()
