"""The docs stay in step with the product, and their examples run."""

import inspect
import json
import re
import shlex
import shutil
import tomllib
from datetime import timedelta
from typing import get_args

import pytest
from typer.main import get_command

import recommender
from recommender.cli.main import app
from recommender.pipeline.demo.sample import music
from recommender.pipeline.job.loading import make_job
from recommender.pipeline.job.settings import JobSettings
from recommender.settings import Settings, format_duration
from tests.api.frames import frames_of
from tests.formats import exports
from tests.formats.samples import zipped
from tests.shared_data import ROOT

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]

SMALLEST_JOB = {"source": {"dataset": "any"}, "paths": {"size": 2}}  # for a guide's fragments


def read(page):
    return (DOCS / page).read_text(encoding="utf-8")


def sections(page):
    """{heading: rows}, where a row is the cells of a table line that opens with code."""
    _, *parts = re.split(r"^## (.*)$", read(page), flags=re.MULTILINE)
    return {
        heading.strip("`[]"): [
            [cell.strip() for cell in line.split("|")[1:-1]]
            for line in body.splitlines()
            if line.startswith("| `")
        ]
        for heading, body in zip(parts[::2], parts[1::2], strict=True)
    }


def code(text):
    return re.findall(r"`([^`]+)`", text)


def default_as_toml(field):
    if field.is_required() or field.default is None or field.default_factory:
        return ""
    value = field.default
    return f"`{json.dumps(format_duration(value) if hasattr(value, 'seconds') else value)}`"


def test_the_job_reference_has_every_key_and_its_default():
    expected = {"Top level": {}}
    for name, field in JobSettings.model_fields.items():
        section, *_ = get_args(field.annotation) or [field.annotation]  # It may be optional.
        if isinstance(section, type) and issubclass(section, Settings):
            keys = section.model_fields
            expected[name] = {key: default_as_toml(each) for key, each in keys.items()}
        else:
            expected["Top level"][name] = default_as_toml(field)
    documented = {
        heading: {key.strip("`"): default for key, default, *_ in rows}
        for heading, rows in sections("reference/job-file.md").items()
    }
    assert documented == expected


def commands(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def test_the_command_reference_has_every_command_and_flag():
    page = sections("reference/commands.md")
    shared = {flag for row in page.pop("Settings") for flag in code(row[1])}
    documented = {
        re.sub(r" [\[A-Z].*", "", usage.strip("`")): set(code(flags))
        for rows in page.values()
        for usage, flags, _ in rows
    }
    expected = {}
    for name, command in commands(get_command(app)):
        options = [each for each in command.params if each.opts[0].startswith("--")]
        for_files = {each.opts[0] for each in options if getattr(each, "rich_help_panel", None)}
        assert [flag for flag in for_files if flag not in read("reference/files.md")] == []
        expected[name] = {each.opts[0] for each in options} - shared - for_files
    assert documented == expected


def test_the_table_reference_has_every_table_and_the_public_columns(product):
    columns = dict(
        product.sql(
            "select table_name::text, array_agg(column_name::text) from information_schema.columns"
            " where table_schema = 'recommender' and table_name <> 'alembic_version' group by 1"
        )
    )
    page = {
        heading: {name for row in rows for name in code(row[0])}
        for heading, rows in sections("reference/tables.md").items()
    }
    assert page.pop("The others") | page.keys() == columns.keys()
    assert page == {table: set(columns[table]) for table in page}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.slow
@pytest.mark.parametrize(
    "guide",
    [
        "guides/own-tables",
        "guides/sql-recipes",
        "guides/lists",
        "guides/continue",
        "guides/home-page",
        "guides/itineraries",
        "tutorial",
    ],
)
def test_a_guide_can_be_followed(product, guide):
    shutil.copytree(ROOT / "jobs", product.folder / "jobs")
    blocks = re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", read(f"{guide}.md"), re.DOTALL)
    assert len(blocks) >= 4
    for lead_in, language, text in blocks:
        if language == "sh":
            for line in text.splitlines():
                product(*shlex.split(line)[1:])
        elif language == "sql":
            assert product.sql(text) not in ([], [(None,)]), text
        elif lead_in.startswith("Write"):
            product.write(code(lead_in)[0], text)
        elif language == "toml":
            make_job(guide, SMALLEST_JOB | tomllib.loads(text), None, origin=guide)


@pytest.mark.slow
def test_the_spotify_guide_ends_in_a_playable_list(product):
    songs = [(f"Band {n}", f"Song {n}") for n in range(6)]
    days = [exports.plays(*songs, start=exports.START + timedelta(days=n)) for n in range(4)]
    history = exports.spotify_extended([play for day in days for play in day])
    download = zipped({**exports.UNRELATED, "Streaming_History_Audio_2024.json": history})
    (product.folder / "my_spotify_data.zip").write_bytes(download)
    commands = re.search(r"```sh\n(.*?)```", read("guides/spotify.md"), re.DOTALL)[1].splitlines()
    assert len(commands) == 4
    for line in commands:
        product(*shlex.split(line)[1:])
    lines = min(product.folder.glob("playlists/*.m3u8")).read_text().splitlines()
    listed = [line for line in lines if not line.startswith("#")]
    assert len(listed) > 2
    assert set(listed) <= {play.uri for play in days[0]}


@pytest.mark.slow
def test_the_python_guide_ends_in_evaluated_playlists(tmp_path, monkeypatch):
    frames, names = frames_of(music()), {}
    frames["plays"][:5_000][["session", "position", "item"]].to_csv(
        tmp_path / "plays.csv", index=False
    )
    frames["items"].to_csv(tmp_path / "songs.csv", index=False)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", read("guides/python.md"), re.DOTALL)
    assert len(blocks[0].splitlines()) <= 10
    for block in blocks:
        exec(block, names)
    assert names["table"]["precision"]["job"] > 2 * names["table"]["precision"]["popularity"]
    assert len(names["lists"]) > 200
    assert len(names["steps"]) == 3 * 6


def test_the_python_reference_has_every_export_and_argument():
    page = read("reference/python.md")
    for name in recommender.__all__:
        assert f"`{name}`" in page
        if inspect.isfunction(function := getattr(recommender, name)):
            section = page.partition(f"## `{name}`")[2].partition("\n## ")[0]
            assert {*inspect.signature(function).parameters} <= {
                *re.findall(r"`(\w+)`", section)
            }, name


def test_the_export_guide_names_jobs_that_exist():
    named = re.findall(
        r"^recommender (?:run|export|report) (\S+)",
        read("guides/export-and-report.md"),
        re.MULTILINE,
    )
    assert named
    assert set(named) <= {job.stem for job in ROOT.glob("jobs/*.toml")}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_source_files_that_a_page_names_exist(page):
    folders = ("recommender", "tests", "benchmarks")
    sources = [file.as_posix() for folder in folders for file in (ROOT / folder).rglob("*.py")]
    for name in re.findall(r"`([a-z_/]+\.py)`", page.read_text("utf-8")):
        assert any(source.endswith(f"/{name}") for source in sources), name
