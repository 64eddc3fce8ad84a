import subprocess
import sys

import pytest

HOSTILE = "[red]x[/red] \x1b[2J =1+1 <b>'; drop table runs; --"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "recommender", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pyarrow", "numba", "psycopg", "pydantic"}


def test_init_writes_a_job_that_runs_and_never_overwrites(product):
    product.load_playlists()
    product("init", "small")
    product("run", "small", "--set", "paths.size=4", "--set", "paths.algorithm=dfs")
    assert product.lists() == ["abcd"]
    assert "exists already" in product("init", "small", status=2).err


def test_show_explains_each_step(product):
    product.load_playlists()
    product("run", product.job())
    first = product("show", "small", "--json").json[0]
    assert first["items"] == ["a", "b", "c"]
    assert [(step["step_weight"], step["support"]) for step in first["steps"]] == [
        (None, None),
        (8 / 9, 4),
        (3 / 4, 3),
    ]
    assert "proven optimal" in product("show", "jobs/small.toml").out
    assert "Did you mean 'small'" in product("show", "smal", status=2).err


@pytest.mark.parametrize("command", [["show", "small"], ["sql", "table recommender.items"]])
def test_titles_stay_text_in_the_terminal(product, command):
    product.load_playlists()
    product.load("items", f'item,title\na,"{HOSTILE}\nsecond line"\n')
    product("run", product.job())
    assert HOSTILE.replace("\x1b", "\\x1b") + " second line" in product(*command).out


def test_sql_prints_row_objects(product):
    statement = (
        "select 1.5 as n, 2::numeric as n, '100%' as t, date '2026-01-02' as d, array[1] as a"
    )
    assert product("sql", statement, "--json").json == [
        {"n": 1.5, "n_2": 2, "t": "100%", "d": "2026-01-02", "a": [1]}
    ]
    assert "CREATE TABLE" in product("sql", "create table mine ()").out
    assert "syntax error" in product("sql", "selec 1", status=2).err


def test_solve_needs_no_database(product, monkeypatch):
    monkeypatch.setenv("RECOMMENDER_DATABASE_URL", "not even a URL")
    edges = product.write("edges.csv", "source,target,weight\n007,7,0.5\n7,NA,0.25\n")
    outcome = product("solve", edges, "--length=2", "--top-k=2", "--algorithm=heavypath", "--json")
    assert outcome.json["paths"] == [
        {
            "rank": 1,
            "items": ["007", "7", "NA"],
            "length": 2,
            "weight": 0.75,
            "score": 0.75,
            "bound": 0.75,
            "ratio": 1.0,
            "is_exact": True,
            "algorithm": "heavypath",
        }
    ]
    assert outcome.json["stats"].keys() == {"search_seconds", "edge_reads", "paths_built"}
    assert "Only 1 path" in outcome.err


def test_db_shell_and_url_reach_the_database(product):
    url = product("db", "url").out.strip()
    command = [sys.executable, "-m", "recommender", "db", "shell", "--database-url", url]
    finished = subprocess.run([*command, "-Atc", "select current_database()"], capture_output=True)
    assert finished.stdout.decode().strip() == product.database.parameters["dbname"]
