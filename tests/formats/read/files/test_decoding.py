import pytest

from recommender.errors import InputError
from recommender.formats.read.files.decoding import read_text
from recommender.formats.read.options import ReadOptions

JOB = '[source]\ndataset = "Café"\n'


@pytest.mark.parametrize(("title", "page"), [("Café", "cp1252"), ("Кино", "cp1251")])
def test_a_code_page_is_asked_for_and_then_read(read, title, page):
    data = f"id,title\n1,a\n2,{title}\n".encode(page)
    with pytest.raises(InputError, match=rf"line 3: .*--encoding {page} \(\w+\) reads '2,{title}'"):
        read("items", data)
    assert read("items", data, encoding=page).column("title") == ["a", title]


def test_a_stray_byte_is_not_blamed_on_a_code_page(read):
    with pytest.raises(InputError, match=r"line 3: .*most of the file is"):
        read("items", "id,title\n1,Mötörhéad\n".encode() + b"2,Caf\xe9\n")


def test_a_byte_order_mark_overrules_the_flag(read):
    data = "id,title\n1,Café\n".encode("utf-8-sig")
    assert read("items", data, encoding="cp1252").column("title") == ["Café"]


@pytest.mark.parametrize(
    "option", [{"encoding": "zip"}, {"timezone": "Mars"}, {"decimal": "x"}, {"delimiter": "ab"}]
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
