"""Folders, archives and standard input."""

import bz2
import gzip
import lzma
import os
import sys

import pytest

from recommender.errors import InputError
from recommender.formats.read import limits
from recommender.formats.read.edges import read_edges
from recommender.formats.read.options import ReadOptions
from tests.formats.files import read_path
from tests.formats.samples import zipped

TABLE = b"source,target,weight\na,b,1\n"


def zipped_on_a_mac(data):
    return zipped({"x/a.csv": data, "__MACOSX/x/._a.csv": b"\0", "x/README.txt": b"Hello"})


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped_on_a_mac]


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_is_known_by_its_content(read, pack):
    assert read("edges", pack(TABLE)).tuples() == [("a", "b", 1)]


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_cut_short_is_refused(read, pack):
    with pytest.raises(InputError, match="damaged or cut short"):
        read("edges", pack(TABLE)[:-12])


@pytest.mark.parametrize("pack", [gzip.compress, zipped_on_a_mac])
def test_an_archive_that_unpacks_too_far_is_refused(read, pack, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_ALLOWANCE", 1000)
    with pytest.raises(InputError, match="more than 200 times"):
        read("edges", pack(b"a,b,1\n" * 100_000))


def test_archives_nested_too_deep_are_refused(read):
    data = TABLE
    for _ in range(4):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="nested"):
        read("edges", data)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped_on_a_mac])
def test_standard_input_may_be_a_pipe(monkeypatch, pack):
    out, into = os.pipe()
    with os.fdopen(into, "wb") as pipe:
        pipe.write(pack(TABLE))
    with os.fdopen(out) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert read_path("edges", "-").tuples() == [("a", "b", 1)]


def test_a_download_that_mixes_tables_is_refused(read):
    files = {"movies.csv": "movieId,title\n1,Up\n", "ratings.csv": "userId,movieId\n1,1\n"}
    with pytest.raises(InputError, match=r"ratings\.csv: it holds items by user, but .*movies"):
        read("sessions", zipped(files), "download.zip")


def test_progress_runs_through_a_folder(tmp_path):
    for name in ("a.csv", "b.csv", ".hidden.csv", "cover.jpg"):
        (tmp_path / name).write_bytes(TABLE)
    reading = read_edges(tmp_path, ReadOptions())
    assert [batch.fraction_read for batch in reading] == [0.5, 1]
    assert any("cover.jpg" in note for note in reading.notes)


def test_a_missing_file_and_an_empty_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: it cannot be read"):
        read_path("edges", tmp_path / "gone.csv")
    with pytest.raises(InputError, match="holds no table"):
        read_path("edges", tmp_path)


@pytest.mark.parametrize(
    ("data", "reason"),
    [(b"", "empty"), (TABLE[:21], "empty"), (b"\xd0\xcf\x11\xe0", "xlsx"), (b"<html>", "markup")],
)
def test_a_file_without_a_table_says_what_it_is(read, data, reason):
    with pytest.raises(InputError, match=reason):
        read("edges", data)


def test_a_zip_of_the_current_folder_is_not_hidden(read):
    assert read("sessions", zipped({"./mix.m3u": "a"})).tuples("session", "item") == [("mix", "a")]
