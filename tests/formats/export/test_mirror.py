"""A folder follows a job's lists, and no other file in it is touched."""

import json
import os
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

from recommender.errors import InputError
from recommender.formats.export.m3u8 import m3u8_text
from recommender.formats.export.mirror import Mirror
from recommender.formats.playlist import Playlist, Step


def update(folder, songs, job="mix"):
    """`songs` maps each user to the one song of their list."""
    blank = Playlist(job, 1, None, None, 1, 0, 0, 0, 1, True, "auto", [])
    lists = [
        replace(blank, user_key=user, steps=[Step(song, None, {}, None, None)])
        for user, song in songs.items()
    ]
    return Mirror(folder, job).update(lists, m3u8_text, ".m3u")


def held(folder):
    """The last line of each visible file."""
    files = (file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    return {file.name: file.read_text().splitlines()[-1] for file in files}


def test_stale_files_go_and_unchanged_ones_are_not_written_again(tmp_path):
    update(tmp_path, {"ann": "a", "bob": "b", "cy": "c"})
    (tmp_path / "mix-bob-01.m3u").chmod(0o640)
    inode = (tmp_path / "mix-ann-01.m3u").stat().st_ino
    assert update(tmp_path, {"ann": "a", "bob": "x"}).removed == 1
    assert held(tmp_path) == {"mix-ann-01.m3u": "a", "mix-bob-01.m3u": "x"}
    assert (tmp_path / "mix-ann-01.m3u").stat().st_ino == inode
    assert (tmp_path / "mix-bob-01.m3u").stat().st_mode & 0o777 == 0o640
    update(tmp_path, {})
    assert list(tmp_path.iterdir()) == []


def test_hostile_keys_stay_in_the_folder_and_keep_their_names(tmp_path):
    users = ["../up", "/up", "up", "UP", "a\nb", "a\\b", ".", "..", "é" * 500, "é" * 501, "*", "~"]
    songs = {user: f"song{number}" for number, user in enumerate(users)}
    out = tmp_path / "out"
    update(out, songs)
    first = held(out)
    assert len({name.casefold() for name in first}) == len(users)
    assert list(tmp_path.iterdir()) == [out]
    # Those who had the plain names leave, and a newcomer wants one.
    update(out, {"Up": "new"} | {user: songs[user] for user in users[:0:-2]})
    kept = {name: song for name, song in held(out).items() if song != "new"}
    assert len(kept) == 6
    assert kept.items() <= first.items()
    assert (held(out).keys() - kept.keys()).isdisjoint(first)


def test_two_jobs_that_want_one_name_both_keep_their_files(tmp_path):
    for _ in range(2):
        update(tmp_path, {"ann": "first"}, job="mix")
        update(tmp_path, {None: "second"}, job="mix-ann")
    both = held(tmp_path)
    assert sorted(both.values()) == ["first", "second"]
    update(tmp_path, {}, job="mix")
    update(tmp_path, {None: "second"}, job="mix-ann")
    assert held(tmp_path) == {name: song for name, song in both.items() if song == "second"}


@pytest.mark.parametrize("kind", ["earlier", "other case", "edited", "link", "folder"])
def test_a_persons_own_file_is_neither_replaced_nor_removed(tmp_path, kind):
    own = tmp_path / ("MIX-ann-01.m3u" if kind == "other case" else "mix-ann-01.m3u")
    if kind not in ("earlier", "other case"):
        update(tmp_path, {"ann": "a"})
    if kind == "link":
        own.symlink_to(own.rename(tmp_path / "moved"))
    elif kind == "folder":
        own.unlink()
        own.mkdir()
        (own := own / "inner").write_text("mine")
    else:
        own.write_text("mine")
    content = own.read_text()
    (name,) = update(tmp_path, {"ann": "b"}).displaced.values()
    update(tmp_path, {"ann": "c"})
    assert held(tmp_path)[name] == "c"
    update(tmp_path, {})
    assert name not in held(tmp_path)
    assert own.read_text() == content


def test_a_file_that_was_removed_or_left_empty_comes_back(tmp_path):
    update(tmp_path, {"ann": "a", "bob": "b"})
    (tmp_path / "mix-ann-01.m3u").unlink()
    (tmp_path / "mix-bob-01.m3u").write_text("")
    update(tmp_path, {"ann": "a", "bob": "b"})
    assert held(tmp_path) == {"mix-ann-01.m3u": "a", "mix-bob-01.m3u": "b"}


@pytest.mark.parametrize("moves", range(4))
def test_after_a_failure_at_any_step_the_files_are_whole_and_still_ours(
    tmp_path, monkeypatch, moves
):
    update(tmp_path, {"ann": "a", "bob": "b"})
    move, made = Path.replace, count()

    def failing(source, target):
        if next(made) == moves:
            raise OSError(28, os.strerror(28))
        return move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        with pytest.raises(InputError, match="No space left"):
            update(tmp_path, {"ann": "x", "cy": "y"})
    assert held(tmp_path)["mix-ann-01.m3u"] in "ax"
    update(tmp_path, {"ann": "z"})
    assert held(tmp_path) == {"mix-ann-01.m3u": "z"}
    assert len(list(tmp_path.iterdir())) == 2


def test_removing_a_user_takes_the_drafts_of_a_killed_export_too(tmp_path):
    update(tmp_path, {"ann": "a", "bob": "b"})
    drafts = next(tmp_path.glob(".*")).with_suffix(".drafts")
    drafts.mkdir()
    (drafts / "draft").write_text("ann")
    assert Mirror(tmp_path, "mix").remove(["ann"]).files == 1
    assert held(tmp_path) == {"mix-bob-01.m3u": "b"}
    assert not drafts.exists()


@pytest.mark.parametrize("damage", ["cut short", "leads out"])
def test_a_damaged_manifest_is_named_and_removes_nothing(tmp_path, damage):
    out, outside = tmp_path / "out", tmp_path / "outside"
    outside.touch()
    update(out, {"ann": "a"})
    manifest = next(out.glob(".*"))
    text = json.dumps({"files": {"../outside": ["", "", ""]}})
    manifest.write_text(text if damage == "leads out" else text[:-5])
    with pytest.raises(InputError, match=f"{manifest}.* is damaged"):
        update(out, {})
    assert outside.exists()
    assert held(out) == {"mix-ann-01.m3u": "a"}
