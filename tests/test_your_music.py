"""The guide from a last.fm export and a music folder to a player, followed over two nights."""

import csv
import random
import re
import shlex
import signal
import unicodedata
from datetime import timedelta
from pathlib import Path

import pytest

from tests.formats.exports import START
from tests.mpd import needs_mpd, running_mpd
from tests.music_files import song
from tests.processes import Command
from tests.shared_data import ROOT

SONGS = [(f"Band {n % 20} É", f"Don't Stop {n}") for n in range(120)]
OWNED = [each for n, each in enumerate(SONGS) if n % 6]


def write_scrobbles(path):
    chance = random.Random(1)
    with path.open("w", encoding="utf-8", newline="") as stream:
        for day in range(300):
            first, evening = chance.randrange(120), START + timedelta(days=day)
            for step in range(10):
                artist, title = SONGS[(first + step) % len(SONGS)]
                time = evening + timedelta(minutes=4 * step)
                csv.writer(stream).writerow([artist, "First", title, f"{time:%d %b %Y %H:%M}"])


def write_music(folder):
    """Each file's title in the history, by its path. The tags are spelt otherwise."""
    titles = {}
    for n, (artist, title) in enumerate(OWNED):
        spelt = unicodedata.normalize("NFD" if n % 2 else "NFC", artist)  # as from macOS, or not
        name = f"{spelt}/#{n} {title}.{('mp3', 'flac', 'ogg', 'm4a')[n % 4]}"
        tagged = title.replace("'", "\u2019") + " (Remastered)" * (n % 3 == 0)
        song(folder / name, artist=artist.upper(), title=tagged, album="First")
        titles[name] = f"{artist} - {title}"
    return titles


@needs_mpd
@pytest.mark.slow
def test_the_guide_ends_in_playlists_that_renew_in_mpd(product, monkeypatch):
    home = product.folder
    monkeypatch.setenv("HOME", str(home))
    guide = (ROOT / "docs/guides/your-music.md").read_text(encoding="utf-8")
    music, stored = (
        Path(re.search(f'{key}_directory "(.*?)"', guide)[1]).expanduser()
        for key in ("music", "playlist")
    )
    lines = re.search(r"```sh\n(.*?)```", guide, re.DOTALL)[1].replace("~", str(home)).splitlines()
    *commands, scheduler = (shlex.split(line)[1:] for line in lines)
    assert len(lines) == 5
    write_scrobbles(home / "scrobbles.csv")
    titles = write_music(music)

    with running_mpd(home / "mpd", music, stored) as player:

        def heard():
            """The player's lists, which must be the published ones, with every track."""
            names = [name for name in player.playlists() if name != "me-own"]
            loaded = {name: [titles[file] for file in player.load(name)] for name in names}
            published = product.sql("select rank, items from recommender.recommended_paths")
            assert loaded == {f"me-{rank:02}": items for rank, items in published}
            return loaded

        player.ask(f'playlistadd me-own "{min(titles)}"')
        for command in commands:
            product(*command)
        first = heard()
        assert len(first) > 1
        assert min(map(len, first.values())) >= 8

        with Command(*scheduler, "--poll", "0.2") as schedule:
            schedule.says("Scheduled at")
            product.sql("update recommender.schedules set since = now() - interval '1 day'")
            schedule.says("Run 2 published")
            schedule.send(signal.SIGTERM)
            schedule.finish()
        second = heard()
        assert second.keys() == first.keys()
        for name, songs in second.items():
            assert len(set(songs) - set(first[name])) >= 0.4 * len(songs)

        product("status")
        product("rollback", "me")
        assert heard() == first
        assert player.load("me-own") == [min(titles)]
        player.load("me-01")
        player.ask("play")
        assert player.ask("status", "state") == ["play"]
