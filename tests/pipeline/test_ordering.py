"""`order`, in each format that it writes."""

import gzip
import json

import pytest

SHUFFLED, ORDERED = "czadb", "abcdz"


def json_tracks(keys, first=1):
    return [{"position": n, "item": key, "title": f"é {key}"} for n, key in enumerate(keys, first)]


FILES = {
    "mix.m3u8": lambda keys: (
        "#EXTM3U\n#PLAYLIST:Mine\n"
        + "".join(f"#EXTINF:1,Song é {key}\n#EXTVLCOPT:{key}\n{key}\n" for key in keys)
        + "# the end\n"
    ),
    "bare.m3u": lambda keys: "".join(f"{key}\n" for key in keys),
    "mix.pls": lambda keys: (
        "[playlist]\n"
        + "".join(
            f"File{n}={key}\nTitle{n}=A\u2028{key}\nGenre{n}={key}\n"
            for n, key in enumerate(keys, 1)
        )
        + "NumberOfEntries=5\n"
    ),
    "mix.xspf": lambda keys: (
        '<?xml version="1.0" encoding="UTF-8"?><playlist xmlns="http://xspf.org/ns/0/"><trackList>'
        + "".join(
            f"\n<track><location>{key}</location><!--{key}--><info>&lt;</info></track>"
            for key in keys
        )
        + "</trackList></playlist>\n"
    ),
    "mix.jspf": lambda keys: (
        json.dumps(
            {"playlist": {"title": "Mine", "track": [{"location": [key]} for key in keys]}},
            indent=2,
        )
        + "\n"
    ),
    "mix.json": lambda keys: json.dumps(json_tracks(keys, 0), indent=2, ensure_ascii=False) + "\n",
    "spotify.json": lambda keys: (
        '{"name": "Mine", "images": [{"w": 1}, {"w": 2}, {"w": 3}, {"w": 4}, {"w": 5}],'
        ' "tracks": {"items": ['
        + ",\t".join(f'{{"item": "{key}", "bpm": 1.10, "title": "a\t{key}"}}' for key in keys)
        + "]}}"
    ),
    "mix.jsonl": lambda keys: "".join(
        json.dumps(each, ensure_ascii=False) + "\n" for each in json_tracks(keys)
    ),
    "mix.csv": lambda keys: (
        "item,title\n" + "".join(f'"{key}","two\nlines, {key}"\n' for key in keys)
    ),
    "numbered.csv": lambda keys: (
        "position;item;title\n"
        + "".join(f'{10 * n};{key};"a;{key}"\n' for n, key in enumerate(keys, 1))
    ),
}


@pytest.fixture
def job(product):
    product.load_playlists(["abcd"] * 3 + ["xy"] * 2)
    product("run", product.job(), "--set=cohesion={directed=true, window=1}")
    return product


@pytest.mark.slow
def test_each_format_comes_back_as_it_was_but_for_the_order(job):
    for name, text in FILES.items():
        done = job("order", "small", job.write(name, text(SHUFFLED)))
        assert done.out == text(ORDERED), name
        assert done.err.count("No evidence") == 1
        assert "from track 4" in done.err
    assert len(job("runs", "--json").json) == 1


def test_a_file_can_be_replaced_and_a_repeated_track_stays(job):
    path = job.write("mix.m3u", "b\ny\na\nb\nx\n")
    job("order", "small", path, "--out", path)
    ordered = path.read_text().replace("\n", "")
    assert sorted(ordered) == list("abbxy")
    assert "ab" in ordered
    assert "xy" in ordered


def test_a_code_pages_label_does_not_outlive_it(job):
    (job.folder / "old.m3u").write_bytes("#EXTM3U\n#EXTENC:ISO-8859-1\nb\na\né\n".encode("latin-1"))
    done = job("order", "small", "old.m3u", "--encoding=latin-1")
    assert done.out == "#EXTM3U\n#EXTENC:UTF-8\na\nb\né\n"


def test_positions_and_not_the_rows_say_what_the_given_order_is(job):
    done = job("order", "small", job.write("mix.csv", "position,item\n2,q\n1,r\n"))
    assert done.out == "position,item\n1,r\n2,q\n"
    assert "joins none of the tracks" in done.err


def test_songs_known_by_name_are_found_in_any_case(product):
    rows = "".join(f"{n},Band,{title}\n" for n in range(3) for title in ("One", "Two", "Three"))
    product.load("sessions", "session,artist,track\n" + rows)
    product("run", product.job(), "--set=cohesion={directed=true, window=1}")
    path = product.write("mix.csv", "artist,track\nBAND,three\nband,One\nBand,TWO\n")
    assert product("order", "small", path).out == "artist,track\nband,One\nBand,TWO\nBAND,three\n"


@pytest.mark.slow
def test_what_cannot_be_done_is_refused_and_nothing_is_written(job):
    (job.folder / "mix.csv.gz").write_bytes(gzip.compress(b"item\na\nb\n"))
    job.write("two.csv", "session,item\n1,a\n2,b\n")
    refusals = {
        "two.csv": "holds 2 playlists",
        "mix.csv.gz": "unpacked",
        "jobs": "plain file",
        "absent.m3u": "absent.m3u",
    }
    for name, reason in refusals.items():
        assert reason in job("order", "small", name, "--out=new", status=2).err
    job.write("bad.csv", "position,item\n1,c\n2,b,and,more\n3,a\n4,d\n")
    assert "would be lost" in job("order", "small", "bad.csv", "--skip-bad-rows", status=2).err
    assert "no published" in job("order", "other", "two.csv", status=2).err
    assert not (job.folder / "new").exists()
