import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.files.decoding import read_text
from recommender.formats.read.options import ReadOptions

JOB = '[source]\ndataset = "Café"\n'


def table(*titles):
    return "id,title\n" + "".join(f"{key},{title}\n" for key, title in enumerate(titles))


PLAUSIBLE = [
    ("cp1252", ["Café"]),
    ("cp1252", ["Première neige", "Mañana", "São Tomé", "Blå øy", "Größe"]),
    ("cp1252", ["Don\u2019t \u2013 5 €"]),
    ("cp1250", ["Łąka o świcie", "Żółta łódź", "Późna jesień", "Gęsta mgła"]),
    ("cp1250", ["Příliš dlouhá řeka", "Večerní město", "Dvě hvězdy", "Tichý déšť"]),
    ("cp1251", ["Тихая гавань", "Последний поезд"]),
    ("cp1254", ["Yağmur ışığı", "Kış güneşi", "Dağların ardı"]),  # noqa: RUF001
    ("cp932", ["静かな海の歌", "ゆっくり燃える火", "最終列車を待ちながら", "ガラスの道"]),
]


@pytest.fixture(params=["with chardetng", "without chardetng"])
def has_detector(request, monkeypatch):
    if request.param == "with chardetng":
        return bool(pytest.importorskip("chardetng_py"))
    monkeypatch.setitem(sys.modules, "chardetng_py", None)  # as where it has no wheel
    return False


@pytest.mark.parametrize(("page", "titles"), PLAUSIBLE)
def test_the_one_plausible_code_page_is_read_and_named(read, has_detector, page, titles):
    data = table(*titles).encode(page)
    if has_detector or page == "cp1252":
        result = read("items", data)
    else:
        with pytest.raises(InputError, match=f"--encoding {page} "):
            read("items", data)
        result = read("items", data, encoding=page)
    assert result.column("title") == titles
    assert "Encoding: " in result.notes


@pytest.mark.parametrize(
    ("title", "page"),
    [
        ("Кино", "cp1251"),
        ("Dvořák", "cp1250"),
        ("Café Jörn", "mac-roman"),
        ("Café", "cp850"),
        ("ガラスの道", "cp932"),
    ],
)
@pytest.mark.usefixtures("has_detector")
def test_an_unclear_code_page_is_asked_for_and_then_read(read, title, page):
    data = table("a", title).encode(page)
    with pytest.raises(
        InputError, match=rf"line 3: .*--encoding {page} \([\w ]+\) reads '1,{title}'"
    ):
        read("items", data)
    assert read("items", data, encoding=page).column("title") == ["a", title]


@pytest.mark.usefixtures("small_blocks")
def test_the_first_accent_may_come_late(read):
    titles = ["plain"] * 40 + ["Café", "plain", "Süden"]
    data = table(*titles).replace("\n", "\r\n").encode("cp1252")
    assert read("items", data).column("title") == titles


@pytest.mark.parametrize("between", [0, 40])
@pytest.mark.usefixtures("small_blocks")
def test_a_stray_byte_in_utf_8_is_not_blamed_on_a_code_page(read, between):
    titles = ["Mötörhéad", *["plain"] * between]
    data = table(*titles).encode() + b"x,Caf\xe9\n"
    with pytest.raises(InputError, match=rf"line {between + 3}: .*--encoding utf-8\+cp1252"):
        read("items", data)
    assert read("items", data, encoding="utf-8+cp1252").column("title") == [*titles, "Café"]


@settings(max_examples=40)
@given(
    st.lists(
        st.sampled_from([b"\xe9", b"\x8d", b"\x81", b"\x98", "é".encode(), b"a", b" "]), max_size=6
    ),
    st.sampled_from([None, "cp1252", "utf-8", "cp932"]),
)
@pytest.mark.usefixtures("has_detector")
def test_every_encoding_that_an_error_suggests_works(read, pieces, chosen):
    data = b"id,title\n1,x" + b"".join(pieces) + b"x\n"
    try:
        suggested = [chosen] if read("items", data, encoding=chosen) else []
    except InputError as error:
        suggested = re.findall(r"--encoding ([\w+-]+)", str(error))
    assert suggested
    assert all(read("items", data, encoding=each).column("item") == ["1"] for each in suggested)


def test_a_zone_may_be_named_in_any_case():
    zones = [ReadOptions(timezone=name).timezone for name in ("utc", "europe/berlin")]
    assert zones == ["UTC", "Europe/Berlin"]


def test_a_byte_order_mark_overrules_the_flag(read):
    data = "id,title\n1,Café\n".encode("utf-8-sig")
    assert read("items", data, encoding="cp1252").column("title") == ["Café"]


@pytest.mark.parametrize(
    "option",
    [
        {"encoding": "zip"},
        {"timezone": "Mars"},
        {"decimal": "x"},
        {"delimiter": "ab"},
        {"encoding": "utf-8+zip"},
    ],
)
def test_a_wrong_option_names_its_flag(option):
    with pytest.raises(InputError, match=f"--{next(iter(option))}"):
        ReadOptions(**option)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_job_file_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "job.toml"
    path.write_bytes(JOB.replace("\n", line_end).replace("é", "e\u0301").encode(encoding))
    assert read_text(path) == JOB


@pytest.mark.parametrize(
    ("data", "reason"),
    [(JOB.encode("cp1252"), "line 2: .*Save the file as UTF-8"), (b"#" * 1_000_001, "over 1 MB")],
    ids=["code page", "too large"],
)
def test_an_unreadable_job_file_says_why(tmp_path, data, reason):
    (tmp_path / "job.toml").write_bytes(data)
    with pytest.raises(InputError, match=reason):
        read_text(tmp_path / "job.toml")


@pytest.mark.usefixtures("has_detector")
def test_a_page_that_is_partly_utf8_by_chance_is_still_offered(read):
    data = "user,item\nu,柴陵表オェシス\n".encode("cp932")
    with pytest.raises(InputError, match="--encoding cp932"):
        read("sessions", data)
