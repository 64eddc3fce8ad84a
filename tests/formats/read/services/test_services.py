"""Each service's export, as it is downloaded."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from tests.formats import exports
from tests.formats.exports import HISTORIES, PLAYS, PRIVATE, SONGS, UNRELATED, dumps, plays
from tests.formats.files import read_path
from tests.formats.samples import zipped


def expected(name, played=PLAYS):
    is_rounded = name.startswith("StreamingHistory")
    return [
        (
            getattr(play, HISTORIES[name][1]),
            play.time.replace(second=0) if is_rounded else play.time,
        )
        for play in played
    ]


@pytest.mark.parametrize("name", HISTORIES)
@pytest.mark.parametrize("form", ["file", "folder", "zip"])
def test_a_history_needs_no_flags(read, tmp_path, name, form):
    history = HISTORIES[name][0](PLAYS)
    files = {**UNRELATED, f"data/{name}": history}
    if form == "folder":
        for path, text in files.items():
            (tmp_path / path).parent.mkdir(exist_ok=True)
            (tmp_path / path).write_text(text, encoding="utf-8")
        result = read_path("sessions", tmp_path)
    else:
        result = read(
            "sessions", *((history, name) if form == "file" else (zipped(files), "a.zip"))
        )
    assert result.tuples("item", "time") == expected(name)
    assert [(title, more["artist"]) for title, more in result.items.values()] == [
        (title, artist) for artist, title in SONGS
    ]
    assert result.notes.startswith("Read as ")
    assert form == "file" or "Passed over 7 unrelated files: Billing.csv, Follow" in result.notes


@pytest.mark.parametrize("name", HISTORIES)
@pytest.mark.parametrize("kind", ["sessions", "items"])
def test_nothing_private_is_kept(read, name, kind):
    result = read(kind, HISTORIES[name][0](PLAYS), name)
    assert len(result.items) == 3
    assert [value for value in PRIVATE if value in repr((result.rows, result.items))] == []


WORDS = st.sampled_from(["Oak", "é", "a, b", '7"', "=1", "007", "NA", "#1", "夜", "'x'", "{y}"])
NAMES = st.lists(WORDS, min_size=1, max_size=2).map(" ".join)


@pytest.mark.slow
@pytest.mark.parametrize("name", HISTORIES)
@settings(max_examples=8)
@given(st.lists(st.tuples(NAMES, NAMES, st.sampled_from([29_999, 30_000])), max_size=5))
def test_any_history_comes_back_less_its_skips(read, name, songs):
    played = plays(SONGS[0], *songs)
    knows_skips = name not in ("5.jsonl", "recenttracks.json", "watch-history.json")
    kept = [play for play in played if play.ms >= 30_000 or not knows_skips]
    result = read("sessions", HISTORIES[name][0](played), name)
    assert result.tuples("item", "time") == expected(name, kept)
    assert result.left_out.total() == len(played) - len(kept)


def test_zips_within_a_download_are_looked_into(read):
    inner = zipped({"Activity/Apple Music Play Activity.csv": exports.apple(PLAYS)})
    result = read("sessions", zipped({**UNRELATED, "Media.zip": inner}), "Part 1.zip")
    assert len(result.rows) == 4


def test_a_damaged_part_of_a_history_is_not_passed_over(read):
    files = {**UNRELATED, "endsong_0.json": exports.spotify_extended(PLAYS)[:-40]}
    with pytest.raises(InputError, match=r"endsong_0\.json, line \d+: it is not JSON"):
        read("sessions", zipped(files), "a.zip")


def test_ones_own_tables_beside_an_export_are_read_too(read):
    files = {
        "a.json": exports.maloja(PLAYS[:1]),
        "mix.csv": "Track URI,Track Name,Added At\nspotify:track:a,A,2024-01-01\n",
        "old.csv": "time,artist,track\n5,Wren,Salt\n",
    }
    items = [PLAYS[0].name, "spotify:track:a", "Wren - Salt"]
    assert read("sessions", zipped(files)).column("item") == items


@pytest.mark.parametrize("row", [b"6,Wren,Salt, again", b"6,\xe9,Salt"])
def test_ones_own_table_with_a_bad_row_is_not_passed_over(read, row):
    own = "time,artist,track\n5,Wrén,Salt\n".encode() + row
    with pytest.raises(InputError, match=r"old\.csv, line 3"):
        read("sessions", zipped({"a.json": exports.maloja(PLAYS), "old.csv": own}))


def test_flags_still_name_a_services_own_columns(read):
    result = read("sessions", exports.apple(PLAYS), item="Artist Name", user="Device Type")
    assert result.tuples("item", "user") == [(play.artist, PRIVATE[2]) for play in PLAYS]


def test_only_columns_that_a_user_can_know_are_listed(read):
    with pytest.raises(InputError, match=r"ms_played, skipped\.$"):
        read("sessions", exports.apple(PLAYS), item="absent")


def test_spotifys_episodes_and_empty_events_are_no_bad_rows(read):
    nothing = dict.fromkeys(["spotify_track_uri", "master_metadata_track_name"])
    streams = [
        exports.spotify_stream(PLAYS[0], **nothing, episode_name="Talk"),
        exports.spotify_stream(PLAYS[0], **nothing, audiobook_title="Book"),
        exports.spotify_stream(PLAYS[0], **nothing),
        exports.spotify_stream(PLAYS[1], spotify_track_uri=None),
        exports.spotify_stream(PLAYS[2]),
    ]
    result = read("sessions", dumps(streams))
    assert result.column("item") == [PLAYS[1].name, PLAYS[2].uri]
    assert (result.left_out, result.skipped.count) == ({"episode": 2, "other event": 1}, 0)


@pytest.mark.parametrize(
    "text",
    [
        exports.spotify_extended(PLAYS, skipped=True, reason_end="fwdbtn"),
        exports.apple(PLAYS).replace("NATURAL_END_OF_TRACK", "TRACK_SKIPPED_FORWARDS"),
    ],
    ids=["Spotify", "Apple"],
)
def test_a_long_play_is_no_skip_whatever_its_mark(read, text):
    assert len(read("sessions", text).rows) == len(PLAYS)


@pytest.mark.parametrize("kind", ["sessions", "items"])
@pytest.mark.parametrize(
    ("write", "record", "column", "values"),
    [
        (dumps, exports.spotify_stream, "incognito_mode", [False, True, None]),
        (exports.table, exports.apple_event, "Use Listening History", ["true", "false", ""]),
    ],
)
def test_private_listening_is_left_out_and_counted(read, kind, write, record, column, values):
    records = [record(play) | {column: value} for play, value in zip(PLAYS, values, strict=False)]
    result = read(kind, write(records))
    assert [title for title, _ in result.items.values()] == ["Kettle", "Salt"]
    assert result.left_out == {"private play": 1}


@pytest.mark.parametrize("per_second", [1, 1000])
def test_spotifys_offline_plays_have_their_own_times(read, per_second):
    upload = replace(PLAYS[0], time=PLAYS[0].time + timedelta(days=2))
    offline = [
        exports.spotify_stream(
            play, ts=upload.iso, offline=True, offline_timestamp=play.epoch * per_second
        )
        for play in PLAYS
    ]
    others = [
        exports.spotify_stream(upload, offline=False, offline_timestamp=PLAYS[1].epoch),
        exports.spotify_stream(upload, offline=True, offline_timestamp=1),
        exports.spotify_stream(upload, offline=True, offline_timestamp=None),
    ]
    times = read("sessions", dumps([*offline, *others])).column("time")
    assert times == [play.time for play in PLAYS] + [upload.time] * 3


@pytest.mark.parametrize(
    ("seconds", "changes", "duplicates"),
    [
        (2, {}, 1),
        (-2, {}, 1),
        (200, {}, 0),
        (2, {"ms_played": 199_999}, 0),
        (2, {"username": "other"}, 0),
        (2, {"spotify_track_uri": "spotify:track:z"}, 0),
    ],
)
def test_a_play_that_was_logged_twice_counts_once(read, seconds, changes, duplicates):
    again = replace(PLAYS[0], time=PLAYS[0].time + timedelta(seconds=seconds))
    streams = [exports.spotify_stream(play, username="me") for play in (*PLAYS[:2], again)]
    result = read("sessions", dumps([*streams[:2], streams[2] | changes]))
    assert (len(result.rows), result.left_out["duplicate"]) == (3 - duplicates, duplicates)
    assert min(result.column("time")) == min(PLAYS[0].time, again.time)


def test_a_spotify_history_saved_as_csv_keeps_the_columns_added_to_it(read):
    streams = [exports.spotify_stream(play, genre="folk", user="u") for play in PLAYS]
    result = read("sessions", exports.table(streams))
    assert result.column("user") == ["u"] * 4
    assert result.items[PLAYS[2].uri][1] == {"artist": "Wren", "album": "First", "genre": "folk"}


def test_spotifys_account_data_meets_on_the_same_playable_items(read):
    local = {"localTrack": {"uri": "spotify:local:Ash+%C3%89clair::Home+Demo:93"}}
    episode = {"episode": {"episodeName": "Talk"}}
    podcasts = [{"endTime": "2024-01-01 10:00", "episodeName": "Talk", "msPlayed": 900_000}]
    liked = [
        {"artist": artist, "album": "First", "track": title, "uri": f"spotify:track:{title}"}
        for artist, title in [SONGS[2], ("Never", "Played")]
    ]
    files = {
        "Playlist1.json": exports.spotify_playlists(
            ("Mix", [PLAYS[0], episode]), ("Mix", [local]), ("", [PLAYS[0]]), ("Empty", [])
        ),
        "StreamingHistory_music_0.json": exports.spotify_history(
            plays(SONGS[0], ("Unknown Artist", "Unknown Track"), SONGS[2])
        ),
        "StreamingHistory_podcast_0.json": dumps(podcasts),
        "YourLibrary.json": dumps({"tracks": liked, "albums": [{"album": "First"}]}),
    }
    result = read("sessions", zipped(files))
    assert result.tuples("session", "item") == [
        ("Mix", PLAYS[0].name),
        ("Mix (2)", "Ash Éclair - Home Demo"),
        ("Playlist1", PLAYS[0].name),
        (None, PLAYS[0].name),
        (None, "Wren - Salt"),
    ]
    assert {key: more["location"] for key, (_, more) in result.items.items()} == {
        PLAYS[0].name: PLAYS[0].uri,
        "Ash Éclair - Home Demo": local["localTrack"]["uri"],
        "Wren - Salt": "spotify:track:Salt",
    }
    assert result.left_out == {"episode": 2, "other event": 1}


def test_apples_other_events_are_counted(read):
    changes = [
        {"Event Type": "PLAY_START", "Play Duration Milliseconds": ""},
        {"Event Type": "LYRIC_DISPLAY"},
        {"End Reason Type": "SCRUB_END"},
        {"Song Name": ""},
        {"End Reason Type": "TRACK_SKIPPED_FORWARDS", "Play Duration Milliseconds": ""},
        {"Play Duration Milliseconds": -4},
        {"Event Start Timestamp": "", "Event End Timestamp": PLAYS[1].iso},
    ]
    result = read("sessions", exports.table([exports.apple_event(PLAYS[0], **c) for c in changes]))
    assert result.tuples("item", "time") == [(PLAYS[0].name, PLAYS[1].time)]
    assert result.left_out == {"other event": 4, "skip": 2}


def test_apples_newer_activity_gets_its_artists_from_the_library(read):
    events = [
        exports.apple_event(play, **{"Container Artist Name": "Guest"}) for play in PLAYS[1:3]
    ]
    for event in events:
        del event["Artist Name"]
    library = dumps([{"Title": "Salt", "Artist": "Wren", "Album": "First", "Purchaser": "me"}])
    files = {
        "Apple Music Library Tracks.json.zip": zipped({"Apple Music Library Tracks.json": library}),
        "Apple Music Play Activity.csv": exports.table(events),
    }
    assert read("sessions", zipped(files)).items == {
        "First - Rope, Ladder": ("Rope, Ladder", {"album": "First", "duration": 200}),
        "First - Salt": ("Salt", {"album": "First", "duration": 200, "artist": "Wren"}),
    }


TRACKS = [exports.lastfm_track(play) for play in PLAYS]
NOW_PLAYING = {"artist": {"#text": "Wren"}, "name": "Salt", "@attr": {"nowplaying": "true"}}
PAGES = [exports.lastfm_page(each) for each in ([NOW_PLAYING, *TRACKS[:3]], TRACKS[3], [])]


@pytest.mark.parametrize(
    "text",
    [
        dumps(PAGES),
        dumps([page["recenttracks"] for page in PAGES]),
        dumps([[NOW_PLAYING, *TRACKS[:2]], TRACKS[2:]]),
        "\n".join(map(json.dumps, PAGES)),
    ],
    ids=["pages", "bare pages", "lists", "a page to a line"],
)
def test_lastfms_pages_in_one_file(read, text):
    result = read("sessions", text)
    assert result.tuples("session", "item") == [(None, play.name) for play in PLAYS]
    assert result.left_out == {"other event": 1}


ERROR_PAGE = {"error": 8, "message": "Try again."}


def test_an_error_among_lastfms_pages_is_a_missing_page(read):
    result = read("sessions", dumps([PAGES[0], ERROR_PAGE, PAGES[1]]))
    assert (len(result.rows), result.left_out["missing page"]) == (4, 1)


def test_a_file_that_holds_lastfms_error_is_a_missing_page(read):
    result = read("sessions", zipped({"1.json": dumps(PAGES[0]), "2.json": dumps(ERROR_PAGE)}))
    assert "A page is missing" in result.notes
    assert (len(result.rows), result.left_out["missing page"]) == (3, 1)


def test_listenbrainzs_api_answer(read):
    listens = list(map(json.loads, exports.listenbrainz(PLAYS).splitlines()))
    result = read("sessions", dumps({"payload": {"count": 4, "listens": listens}}))
    assert result.tuples("item", "time") == expected("5.jsonl")


MBID = "11111111-0000-4000-8000-000000000001"
VIDEO = "https://www.youtube.com/watch?v=a-1"


@pytest.mark.parametrize(
    ("more", "kept"),
    [
        ({"duration": 200, "origin_url": VIDEO}, {"duration": 200, "location": VIDEO}),
        ({"duration_ms": 1500, "origin_url": f"{VIDEO}&t=1"}, {"duration": 1.5, "location": VIDEO}),
        ({"duration": "long", "origin_url": "https://example.org/stream?p=secret"}, {}),
        ({"origin_url": "https://me:secret@example.org/a.mp3"}, {}),
        ({"origin_url": VIDEO, "spotify_id": "z"}, {"spotify_id": "z"}),
    ],
)
def test_listenbrainzs_length_link_and_recording_are_kept(read, more, kept):
    song = {"artist_name": "A", "track_name": "Up", "mbid_mapping": {"recording_mbid": MBID}}
    listens = [{"listened_at": 5, "track_metadata": song | {"additional_info": more}}]
    attributes = {"artist": "A", "recording_mbid": MBID, **kept}
    assert read("sessions", dumps(listens)).items == {"A - Up": ("Up", attributes)}


def test_a_players_placeholder_is_no_artist(read):
    result = read("sessions", exports.scrobbler_log(plays(("<Untagged>", "one.mp3"))))
    assert [more.get("artist") for _, more in result.items.values()] == [None]


def test_a_smart_playlist_is_no_session(read):
    smart = {"Name": "Mix", "Smart Info": b"x", "Smart Criteria": b"x", "items": [1]}
    library = exports.itunes([{"Name": "Up"}], [smart, {"Name": "Evening", "items": [1]}])
    result = read("sessions", library, "Library.xml")
    assert (result.column("session"), result.left_out) == (["Evening"], {"smart playlist": 1})


def test_malojas_several_artists_stay_several(read):
    text = dumps(
        {"scrobbles": [{"time": 5, "track": {"artists": ["A", "e\u0301"], "title": "Up"}}]}
    )
    assert read("sessions", text).items == {"A, é - Up": ("Up", {"artist": ["A", "é"]})}


def test_a_table_with_malojas_common_names_is_not_taken_for_it(read):
    result = read("sessions", "time,track_title,track_artists,duration\n5,Up,A,20\n")
    assert result.items == {"Up": ("Up", {"track_artists": "A", "duration": 20})}
    play = {"time": 5, "user": {"id": "u"}, "track": {"id": "t", "title": "Up", "artists": ["A"]}}
    assert read("sessions", dumps([play])).tuples("user", "item") == [("u", "t")]


def test_youtubes_searches_advertisements_and_other_videos_are_counted(read):
    changes = [
        {"title": "Searched for salt", "titleUrl": "https://example.org/results?q=salt"},
        {"details": [{"name": "From Google Ads"}]},
        {"title": "Liked Kettle"},
        {"header": "YouTube", "subtitles": [{"name": "A cook"}]},
        {"header": "YouTube"},
        {"title": "Watched https://example.org/watch?v=x", "subtitles": []},
    ]
    result = read("sessions", dumps([exports.youtube_view(PLAYS[0], **c) for c in changes]))
    assert result.column("item") == [PLAYS[0].id] * 2
    assert result.left_out == {"other event": 3, "non-music video": 1}


def test_artists_own_channels_are_music_and_a_flag_keeps_every_video(read):
    videos = [
        ("North Pier - Rope", "NorthPierVEVO"),
        ("Live at home", "ash éclair"),
        ("Salt (Official Music Video)", "Wren"),
        ("Soup", "A cook"),
    ]
    views = [
        exports.youtube_view(play, header="YouTube", subtitles=[{"name": channel}])
        for play, (_, channel) in zip(plays(*(each[::-1] for each in videos)), videos, strict=True)
    ]
    history = dumps([exports.youtube_view(PLAYS[0]), *views])
    result = read("sessions", history)
    artists = [more["artist"] for _, more in result.items.values()]
    assert artists == ["Ash Éclair", "North Pier", "ash éclair", "Wren"]
    assert result.left_out == {"non-music video": 1}
    assert "--keep-videos" in result.notes
    assert len(read("sessions", history, keep_videos=True).rows) == 5
    assert len(read("sessions", dumps(views)).rows) == 4


def test_youtubes_korean_verb_is_dropped_from_a_single_title(read):
    view = exports.youtube_view(PLAYS[0], title="Kettle 을(를) 시청했습니다.")
    assert read("sessions", dumps([view])).items[PLAYS[0].id][0] == "Kettle"


@pytest.mark.parametrize(
    "form",
    ["{} angesehen", "Has visto {}", "{}을(를) 시청했습니다.", "{} を視聴しました", "已观看{}"],
)
def test_youtubes_verb_is_dropped_in_any_language(read, form):
    played = [replace(PLAYS[0], title=title) for title in ["A bs", "ACs", "AD es", "AFs", "AGs"]]
    views = [exports.youtube_view(play, title=form.format(play.title)) for play in played]
    titles = [title for title, _ in read("sessions", dumps(views)).items.values()]
    assert titles == [play.title for play in played]


@pytest.mark.parametrize("name", ["history/watch-history.html", "YouTube y más/historial/a.html"])
def test_takeouts_web_page_is_refused_with_the_remedy(read, name):
    files = {**UNRELATED, name: "<html>"}
    with pytest.raises(InputError, match="choose JSON"):
        read("sessions", zipped(files))
