"""`publish.export`: the files follow the published lists."""

import os
import signal
from contextlib import ExitStack

import pytest

from recommender.errors import InputError
from recommender.pipeline.job.loading import load_job, parse_job
from recommender.store.server.locks import folder_lock, holding_lock
from tests.processes import Command
from tests.product import SMALL_JOB

EXPORT = '[publish]\nexport = { out = "../lists", relative_to = "/music" }\n'
WAITING = """
select count(*) from pg_locks join pg_database on oid = database
where locktype = 'advisory' and not granted and datname = current_database()
"""


@pytest.fixture
def small(product):
    product.load_playlists()
    product.load("items", "item,location\n" + "".join(f"{key},/music/{key}\n" for key in "abcd"))
    product.job(SMALL_JOB + EXPORT)
    return product


def exported(product, folder="lists"):
    """As `Product.lists`, from the files."""
    texts = (file.read_text() for file in sorted(product.folder.glob(f"{folder}/*.m3u")))
    return ["".join(line for line in text.splitlines() if line[0] != "#") for text in texts]


def state(product, status=0):
    (job,) = product("status", "--json", status=status).json
    return job["state"], job["last_error"]


@pytest.mark.slow
def test_the_files_follow_runs_reruns_and_rollbacks_from_any_folder(small, monkeypatch):
    small("run", "small", "--dry-run")
    small("run", "small", "--set", "publish.export=", "--set", "paths.top_k=3")
    assert not (small.folder / "lists").exists()
    small("run", "small")
    assert exported(small) == small.lists()
    assert len(exported(small)) == 2
    small("run", "small", "--set", "paths.length=5", status=1)
    assert len(exported(small)) == 2  # it was held back

    (elsewhere := small.folder / "some/where").mkdir(parents=True)
    monkeypatch.chdir(elsewhere)
    small("rollback", "small", "--dry-run")
    assert len(exported(small)) == 2
    # Run 1 had no export, and its lists still have to reach the player.
    for command, count in [("rollback small", 3), ("rollback small --to 3", 0), ("rerun 1", 3)]:
        small(*command.split())
        assert exported(small) == small.lists()
        assert len(exported(small)) == count
    assert list(elsewhere.parent.rglob("*")) == [elsewhere]

    assert "Removed 3 exported files" in small("jobs", "remove", "small", "--yes").out
    assert list((small.folder / "lists").iterdir()) == []


def test_a_failed_export_loses_no_lists_and_shows_until_it_is_repeated(small):
    small("run", "small")
    before, lists = exported(small), small.folder / "lists"
    lists.rename(small.folder / "away")
    lists.write_text("in the way")
    assert "warning  export" in small("doctor", "small").out
    for command in ("run small --set paths.length=1", "rollback small"):
        assert f"export failed. Cannot write {lists}" in small(*command.split()).err
        assert len(small.lists()) == 2
        name, error = state(small, status=1)
        assert name == "export failed"
        assert str(lists) in error
    assert "`recommender export small` tries again" in small("status", status=1).out
    small("export", "small", status=1)
    lists.unlink()
    small("export", "small")
    assert exported(small) == small.lists() == before
    assert state(small) == ("ok", None)


def test_a_folder_on_a_disk_that_is_not_there_is_not_made(small):
    small("run", "small")
    said = small("run", "small", "--set", "publish.export.out=disk/lists").err
    assert f"Cannot write {small.folder}/disk/lists: No such file" in said
    assert f"The files in {small.folder}/lists are no longer renewed" in said
    assert not (small.folder / "disk").exists()


@pytest.mark.slow
def test_exports_take_turns_and_the_last_has_the_published_lists(small):
    small("run", "small")
    lock = folder_lock(os.path.realpath(small.folder / "lists"))
    with ExitStack() as commands:
        with holding_lock(small.database, lock):
            started = []
            for line in ("run small --set paths.top_k=3", "rollback small", "export small"):
                started.append(commands.enter_context(Command(*line.split())))
                started[-1].until(lambda: small.sql(WAITING) == [(len(started),)])
            started.pop().send(signal.SIGKILL)
        for command in started:
            command.finish()
    assert exported(small) == small.lists()
    assert len(exported(small)) == 2
    assert state(small) == ("ok", None)


@pytest.mark.slow
def test_a_killed_export_shows_in_status(small):
    lock = folder_lock(os.path.realpath(small.folder / "lists"))
    with holding_lock(small.database, lock), Command("run", "small") as run:
        run.until(lambda: small.sql(WAITING) == [(1,)])
        assert state(small) == ("ok", None)
    small.sql("update recommender.publications set published_at = now() - interval '11 minutes'")
    assert len(small.lists()) == 2
    assert "has not finished" in state(small, status=1)[1]


def test_an_export_says_that_its_entries_have_no_location(product):
    product.load_playlists()
    product.job(SMALL_JOB + EXPORT)
    warning = "6 of 6 exported entries have no location"
    assert warning in " ".join(product("run", "small", "--json").json["notes"])
    assert warning in product("export", "small", "--format", "m3u", "--out", "once").err
    assert warning not in product("export", "small", "--format", "csv", "--out", "-").err
    assert "Give both" in product("export", "small", "--out", "once", status=2).err


def test_another_format_takes_the_place_of_the_earlier_files(small):
    small.load("items", "item,lat,lon\n" + "".join(f"{key},60,25\n" for key in "abcd"))
    small("run", "small")
    small("run", "small", "--set", 'publish.export={ format = "gpx", out = "lists" }')
    small("export", "small", "--format", "gpx", "--out", "once")
    kept, once = (
        {file.name: file.read_bytes() for file in small.folder.glob(f"{folder}/[!.]*")}
        for folder in ("lists", "once")
    )
    assert kept == once
    assert sorted(kept) == ["small-01.gpx", "small-02.gpx"]


@pytest.mark.slow
def test_erasing_a_user_removes_their_files_and_names_what_stays(product):
    users = {"ann": "abc", "Ann!": "bcd", "bob": "abd", "cy": "acd"}
    rows = (f"{user},{user},{item}\n" for user, items in users.items() for item in items)
    product.load("sessions", "user,session,item\n" + "".join(rows))
    product.job('source.dataset = "small"\npaths = { size = 2, per = "user" }\n' + EXPORT)
    product("run", "small", "--set", "publish.export.out=earlier")
    product("run", "small")

    def owners():
        titles = (file.read_text().splitlines()[1] for file in product.folder.glob("*/*.m3u"))
        return sorted(title.split()[1] for title in titles)

    assert owners() == sorted([*users] * 2)
    assert "2 exported files" in product("erase-user", "ann", "--yes").out
    assert owners() == sorted(["Ann!", "bob", "cy"] * 2)

    edited = product.folder / "lists/small-bob-01.m3u"
    edited.write_text(edited.read_text() + "one more\n")
    (product.folder / "earlier").rename(product.folder / "unmounted")
    erased = product("erase-user", "bob", "--yes", "--json")
    assert (erased.json["files"], len(erased.json["files_left"])) == (0, 2)
    assert f"{edited} was edited" in erased.err
    assert f"{product.folder}/earlier, which cannot be found" in erased.err
    (product.folder / "unmounted").rename(product.folder / "earlier")
    assert product("erase-user", "bob", "--yes", "--json").json["files"] == 1


def test_a_relative_folder_starts_at_the_job_file(tmp_path, monkeypatch):
    (jobs := tmp_path / "site/jobs").mkdir(parents=True)
    (jobs / "small.toml").write_text(SMALL_JOB + EXPORT.replace("/music", "~/Music"))
    (tmp_path / "link").symlink_to(jobs)
    monkeypatch.setenv("HOME", "/home/ann")
    monkeypatch.chdir(tmp_path)
    for folder in ("site/jobs", "link", jobs):
        export = load_job("small", folder).settings.publish.export
        assert (export.out, export.relative_to) == (f"{tmp_path}/site/lists", "/home/ann/Music")


@pytest.mark.parametrize(
    ("export", "message"),
    [
        ('"lists"', "publish.export should be a section"),
        ('{ format = "m3u" }', "publish.export.out is missing"),
        ('{ out = "" }', "give a folder"),
        ('{ out = "-" }', "give a folder"),
        ('{ out = "a\\u0000" }', "give a folder"),
        ('{ out = "~nobody-at-all/a" }', "give a folder"),
        ('{ out = "mix.m3u" }', "give a folder"),
        ('{ out = "a", format = "csv" }', "no format with a file for each list"),
        ('{ out = "a", format = "ics" }', r"needs the times of a \[tour\]"),
        ('{ out = "a", format = "gpx", relative_to = "b" }', "is for playlists"),
        ('{ out = "a", relative = "b" }', "Did you mean 'relative_to'"),
    ],
)
def test_a_wrong_export_is_refused_before_a_run(tmp_path, export, message):
    with pytest.raises(InputError, match=message):
        parse_job(f"{SMALL_JOB}[publish]\nexport = {export}", tmp_path / "small.toml")


def test_init_writes_the_folder_and_the_schedule(product):
    product("init", "mine", "--export", "out", "--relative-to", "music", "--schedule", "@daily")
    settings = load_job("mine").settings
    assert settings.schedule == "@daily"
    assert settings.publish.export.model_dump() == {
        "format": "m3u",
        "out": f"{product.folder}/out",
        "relative_to": f"{product.folder}/music",
    }
    for flags, message in [
        ("--schedule nightly", "--schedule: 'nightly' is not a cron schedule"),
        ("--relative-to music", "needs --export"),
        ("--for next --export out", "makes none"),
    ]:
        assert message in product("init", "other", *flags.split(), status=2).err
    assert not (product.folder / "jobs/other.toml").exists()
