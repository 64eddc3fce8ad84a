import csv
import json

import pytest

import recommender

LABEL = "=<b>Wren</b> [red]\n#EXTINF"


@pytest.mark.slow
def test_they_are_shown_everywhere_as_text(product):
    product.load_playlists()
    product("run", product.job(), "--set", "paths.top_k=1")
    for table in ("recommended_paths", "path_history"):
        product.sql(
            f"update recommender.{table} set label = %s, because_items = '{{d,NULL,z}}'", LABEL
        )
    product.sql(
        "insert into recommender.run_items (run_id, node, item, title)"
        " values (1, 3, 'd', '<i>Salt')"
    )

    def exported(name):
        return product("export", "small", "--format", name, "--out", "-").out

    heading, columns, _, first, _, third, *_ = product("show", "small").out.splitlines()
    assert "(=<b>Wren</b> [red]" in heading
    assert [columns.strip()[-10:], first.split()[-1], third.split()[-1]] == [
        "because of",
        "<i>Salt",
        "z",
    ]

    (shown,) = product("show", "small", "--json").json
    assert (shown["label"], shown["because_items"]) == (LABEL, ["d", None, "z"])
    assert [step["because_title"] for step in shown["steps"]] == ["<i>Salt", None, None]
    (row,) = recommender.read_lists("small").itertuples()
    assert (row.label, row.because_items) == (LABEL, ["d", None, "z"])

    header, step, *_ = csv.reader(exported("csv").splitlines(keepends=True))
    assert header[24:27] == ["label", "because_item", "because_title"]
    assert (step[24][:5], *step[25:27]) == ("'=<b>", "d", "<i>Salt")
    assert exported("m3u8").splitlines()[1].startswith("#PLAYLIST:=<b>Wren")
    assert exported("m3u8").count("\n#EXTINF") == 3
    assert "<title>=&lt;b&gt;Wren" in exported("xspf")
    assert json.loads(exported("jspf"))["playlist"]["title"].startswith("=<b>Wren")

    page = product("report", "small", "--out", "-").out
    assert "&lt;b&gt;Wren" in page
    assert "Because of <bdi>&lt;i&gt;Salt" in page
