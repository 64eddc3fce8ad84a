"""Invented exports with the fields that the services' own have, made from the same plays."""

import csv
import io
import json
import plistlib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

START = datetime(2024, 5, 6, 18, 0, 17, tzinfo=UTC)
PRIVATE = ("203.0.113.9", "4815162342", "Pocket Phone 9", "Northtown")


@dataclass(frozen=True)
class Play:
    artist: str
    title: str
    time: datetime
    ms: int = 200_000

    @property
    def name(self):
        return f"{self.artist} - {self.title}"

    @property
    def id(self):
        return self.name.encode().hex()[-22:].rjust(22, "0")

    @property
    def uri(self):
        return f"spotify:track:{self.id}"

    @property
    def iso(self):
        return f"{self.time:%Y-%m-%dT%H:%M:%SZ}"

    @property
    def epoch(self):
        return int(self.time.timestamp())


def plays(*songs, start=START):
    """One every four minutes. A song is (artist, title), or those and the milliseconds played."""
    return [
        Play(artist, title, start + timedelta(minutes=4 * n), *ms)
        for n, (artist, title, *ms) in enumerate(songs)
    ]


SONGS = [("Ash Éclair", "Kettle"), ("North Pier", "Rope, Ladder"), ("Wren", "Salt")]
PLAYS = plays(*SONGS, SONGS[0])


def dumps(value):
    return json.dumps(value, indent=1, ensure_ascii=False)


def table(records):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]))
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def spotify_stream(play, **changes):
    return {
        "ts": play.iso,
        "platform": PRIVATE[2],
        "ms_played": play.ms,
        "conn_country": "NZ",
        "ip_addr": PRIVATE[0],
        "master_metadata_track_name": play.title,
        "master_metadata_album_artist_name": play.artist,
        "master_metadata_album_album_name": "First",
        "spotify_track_uri": play.uri,
        "episode_name": None,
        "spotify_episode_uri": None,
        "audiobook_title": None,
        "reason_end": "trackdone",
        "skipped": None,
    } | changes


def spotify_extended(plays, **changes):
    return dumps([spotify_stream(play, **changes) for play in plays])


def spotify_history(plays):
    return dumps(
        [
            {
                "endTime": f"{play.time:%Y-%m-%d %H:%M}",
                "artistName": play.artist,
                "trackName": play.title,
                "msPlayed": play.ms,
            }
            for play in plays
        ]
    )


def spotify_playlists(*playlists):
    """Each is a name, and its plays or ready-made entries."""

    def entry(play):
        if isinstance(play, dict):
            return {"track": None, "episode": None, "localTrack": None} | play
        track = {"trackName": play.title, "artistName": play.artist, "trackUri": play.uri}
        return {"track": track, "episode": None, "localTrack": None, "addedDate": "2024-01-01"}

    listed = [{"name": name, "items": list(map(entry, songs))} for name, songs in playlists]
    return dumps({"playlists": listed})


def apple_event(play, **changes):
    return {
        "Album Name": "First",
        "Apple ID Number": PRIVATE[1],
        "Artist Name": play.artist,
        "Client IP Address": PRIVATE[0],
        "Device Type": PRIVATE[2],
        "End Reason Type": "NATURAL_END_OF_TRACK",
        "Event End Timestamp": "",
        "Event Start Timestamp": play.iso,
        "Event Type": "PLAY_END",
        "IP City": PRIVATE[3],
        "Media Duration In Milliseconds": 200_000,
        "Play Duration Milliseconds": play.ms,
        "Song Name": play.title,
    } | changes


def apple(plays):
    return table([apple_event(play) for play in plays])


def listenbrainz(plays):
    def listen(play):
        more = {"submission_client": PRIVATE[2], "tags": ["a"], "duration_ms": 200_000}
        track = {"artist_name": play.artist, "track_name": play.title, "additional_info": more}
        return {"listened_at": play.epoch, "recording_msid": play.id, "track_metadata": track}

    return "".join(json.dumps(listen(play)) + "\n" for play in plays)


def lastfm_track(play):
    return {
        "artist": {"mbid": "", "#text": play.artist},
        "image": [{"size": "small", "#text": ""}, {"size": "large", "#text": ""}],
        "album": {"mbid": "", "#text": "First"},
        "name": play.title,
        "date": {"uts": str(play.epoch), "#text": f"{play.time:%d %b %Y, %H:%M}"},
    }


def lastfm_page(tracks):
    return {"recenttracks": {"track": tracks, "@attr": {"user": "me", "page": "1"}}}


def lastfm(plays):
    return dumps(lastfm_page(list(map(lastfm_track, plays))))


def maloja(plays):
    scrobbles = [
        {
            "time": play.epoch,
            "track": {"artists": [play.artist], "title": play.title, "album": None},
            "duration": play.ms // 1000,
            "origin": f"client:{PRIVATE[2]}",
        }
        for play in plays
    ]
    return dumps({"maloja": {"export_time": 1}, "scrobbles": scrobbles})


def youtube_view(play, **changes):
    return {
        "header": "YouTube Music",
        "title": f"Watched {play.title}",
        "titleUrl": f"https://music.youtube.com/watch?v={play.id}",
        "subtitles": [{"name": f"{play.artist} - Topic", "url": "https://example.org/c"}],
        "time": play.iso,
        "products": ["YouTube"],
    } | changes


def youtube(plays):
    return dumps(list(map(youtube_view, plays)))


def scrobbler_log(plays):
    rows = (
        f"{play.artist}\tFirst\t{play.title}\t1\t200\t{'LS'[play.ms < 30_000]}\t{play.epoch}\t\n"
        for play in plays
    )
    return "#AUDIOSCROBBLER/1.1\n#TZ/UTC\n#CLIENT/Player 1\n" + "".join(rows)


def itunes(tracks, playlists):
    """A playlist is its own fields, with the numbers of its tracks as `items`."""
    listed = [
        {key: value for key, value in each.items() if key != "items"}
        | {"Playlist Items": [{"Track ID": number} for number in each["items"]]}
        for each in playlists
    ]
    numbered = {str(number): track for number, track in enumerate(tracks, 1)}
    return plistlib.dumps({"Tracks": numbered, "Playlists": listed}, sort_keys=False)


# By file name: the writer, and the attribute of a play that is its key.
HISTORIES = {
    "Streaming_History_Audio_2024.json": (spotify_extended, "uri"),
    "StreamingHistory_music_0.json": (spotify_history, "name"),
    "Apple Music Play Activity.csv": (apple, "name"),
    "5.jsonl": (listenbrainz, "name"),
    "recenttracks.json": (lastfm, "name"),
    "maloja_export.json": (maloja, "name"),
    "watch-history.json": (youtube, "id"),
    ".scrobbler.log": (scrobbler_log, "name"),
}
UNRELATED = {
    "Follow.json": dumps({"userIsFollowing": ["a"], "userIsBlocking": []}),
    "Userdata.json": dumps({"username": "me", "email": "me@example.org"}),
    "Marquee.json": dumps([{"artistName": "Wren", "segment": "Light"}]),
    "SearchQueries.json": dumps([{"platform": PRIVATE[2], "searchQuery": "salt"}]),
    "playlists/Mine-videos.csv": "Video ID,Playlist Video Creation Timestamp\nabc,2024-01-01\n",
    "Billing.csv": 'not, a\ntable,at,all\n"',
    "debug.log": "started\n",
    "Read me.pdf": "%PDF-1.4",
}
