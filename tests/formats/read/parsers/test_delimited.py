"""One table, saved in the ways that people save it."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.formats.read.parsers.delimited import _parse_regular
from recommender.formats.read.parsers.splitting import split

CLEAN = "source,target,weight\nCafé,007,0.5\n007,NA,1234.5\nNA,Old Town,2\n"
EDGES = [("Café", "007", 0.5), ("007", "NA", 1234.5), ("NA", "Old Town", 2.0)]
BODY = CLEAN.partition("\n")[2]
RESAVED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("Old Town", '"Old Town"').replace(",", "  "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas, no header": BODY.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "title rows": f"My graph\n\n{CLEAN}",
    "padded title rows": f"My graph,,\nExported,2024-01-01,\n,,\n{CLEAN}",
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "no header": BODY,
    "unknown header": f"left,right,amount\n{BODY}",
    "header like the keys": f"NA_,Café,w\n{BODY}",
    "untidy header": f" Source ,TARGET, Weight\n{BODY}",
    "header repeated": CLEAN.replace("NA,Old", "source,target,weight\nNA,Old"),
    "spaces before quotes": CLEAN.replace("Old Town", ' "Old Town" ').replace(",", ", "),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "pandas index": ",a,b,w\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BODY.splitlines())),
    "comments": "# FromNodeId\tToNodeId\n" + BODY.replace(",", "\t").replace("\n", "\n# hm\n"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_table_reads_the_same(read, form):
    assert read("edges", RESAVED[form]).tuples() == EDGES


@pytest.mark.parametrize(
    "text",
    [
        "# a graph\n1 2 0.5\n\n% more\n2\t3   4 # the last\n",
        "1 2 0,5\n2 3 4\n",
        "1 2 {'weight': 0.5}\n2 3 {'colour': 'red', 'weight': 4}\n",
    ],
)
def test_white_space_edge_lists(read, text):
    assert read("edges", text, "graph.txt").tuples() == [("1", "2", 0.5), ("2", "3", 4)]


def test_a_key_may_start_with_a_hash(read):
    assert read("edges", "source,target\n#1 Crush,b\n").column("source") == ["#1 Crush"]


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_stray_quotes_are_text(read, delimiter):
    titles = ['"Odd Al" Smith', "5'9\"", 'The "K"']
    text = "id,title\n" + "".join(f"{key},{title}\n" for key, title in enumerate(titles))
    assert read("items", text.replace(",", delimiter)).column("title") == titles


@pytest.mark.parametrize(
    "title",
    ['Jo "Sparks" Reed', 'Suite "Dusk, Dawn": I', 'A, B "C"', '"Up" live', 'A, 12" Mix', 'Mix 12"'],
)
def test_undoubled_quotes_in_a_quoted_field_are_text(read, title):
    text = f'id,title,note\n1,"{title}","x"\n2,"b","y"\n'
    assert read("items", text).column("title") == [title, "b"]


def test_quotes_that_open_two_fields_do_not_join_them(read):
    text = 'id,title,size\n1,"Odd Al" Smith,12"\n2,"Odd Al" Smith,"a"\n'
    assert read("items", text).column("title") == ['"Odd Al" Smith'] * 2


def test_two_stray_quotes_do_not_swallow_the_rows_between_tabs(read):
    text = 'id\ttitle\n1\t"Heroes\n2\tTwo\n3\tMix 12"\n'
    assert read("items", text).column("title") == ['"Heroes', "Two", 'Mix 12"']


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("3", "has 1 field"),
        ("3,a,b", "has 3 field"),
        ('3,"open', "never closed"),
        (",a", "id is empty"),
        ("3,a\0b", "NUL"),
        ("k" * 1001 + ",a", "1,000 bytes"),
        ("3," + "t" * 1_000_001, "1 MB"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_row_is_placed_and_can_be_skipped(read, row, reason):
    text = f'Title\nid,title\n1,"two\nlines"\n\n{row}\n4,d\n'
    with pytest.raises(InputError, match=rf"data\.csv, line 6: .*{reason}.*--skip-bad-rows"):
        read("items", text)
    result = read("items", text, skip_bad_rows=True)
    assert result.column("item") == ["1", "4"]
    assert result.skipped.count == 1
    assert "line 6" in result.skipped.examples[0]


@pytest.mark.usefixtures("small_blocks")
def test_records_and_line_numbers_carry_across_blocks(read):
    titles = [f"é{'x' * index}\nsecond, line" if index % 3 else "plain" for index in range(60)]
    text = "id,title\n" + "".join(f'{key},"{title}"\n' for key, title in enumerate(titles))
    result = read("items", (text + ",late\n").replace("\n", "\r\n"), skip_bad_rows=True)
    assert result.column("title") == titles
    assert f"line {len(text.splitlines()) + 1}:" in result.skipped.examples[0]


def test_every_bad_row_is_counted_and_a_few_are_shown(read):
    skipped = read("edges", "1,2,3\n" + "1,2,-3\n" * 50, skip_bad_rows=True).skipped
    assert (skipped.count, len(skipped.examples)) == (50, 10)


def test_an_endless_line_is_refused(read):
    with pytest.raises(InputError, match=r"line 2: .*limit of 8 MB"):
        read("items", "id,title\n1," + "x" * 9_000_000)


def test_too_many_columns_are_refused(read):
    row = ",".join(f"c{index}" for index in range(2001))
    with pytest.raises(InputError, match="2,000 columns"):
        read("items", f"id,{row}\n1,{row}\n")


def test_flags_overrule_what_would_be_guessed(read):
    text = "a,b,c\nx,y:z,w:1\n"
    assert read("edges", text, delimiter=":", skip_lines=1).tuples() == [("x,y", "z,w", 1)]


@given(st.lists(st.lists(st.text('ab ,;"\n'), min_size=2, max_size=4)), st.sampled_from(",;"))
def test_what_the_csv_module_writes_is_split_back(records, delimiter):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(records)
    parsed = split(stream.getvalue(), 1, delimiter, comments=False)
    assert [fields for _, fields in parsed.records] == records


CELLS = st.sampled_from(["a", "é", "", " ", '"', '""', '"a"', ' "a"', '"a" ', 'a"', '"a,""b"', "#"])


@settings(max_examples=400)
@given(st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=2), st.sampled_from(",\t "))
def test_the_quick_parser_agrees_with_the_careful_one(rows, delimiter):
    text = "".join(delimiter.join(row) + "\n" for row in rows)
    cells = _parse_regular(text, ["x", "y"], delimiter, comments=True)
    if cells is not None:
        records = split(text, 1, delimiter, comments=True).records
        assert [list(row.values()) for row in cells.to_pylist()] == [row for _, row in records]
