import os
from pathlib import Path

import pytest

from recommender.store.server.url import format_url

STATE = """
select (select count(*) from pg_class), (select count(*) from recommender.runs),
       (select last_value from pg_sequences where sequencename = 'runs_id_seq')
"""


def troubles(product, *arguments, status):
    findings = product("doctor", *arguments, "--json", status=status).json
    found = [each for each in findings if each["level"] != "ok"]
    assert all(each["remedy"] for each in found)
    return " ".join(f"{each['message']} {each['remedy']}" for each in found)


def test_a_sound_job_passes_every_check_and_nothing_changes(product):
    product.load_playlists()
    before = product.sql(STATE)
    findings = product("doctor", product.job(), "--json").json
    assert {each["level"] for each in findings} == {"ok"}
    assert [each["check"] for each in findings] == [
        *("server", "schema", "privileges", "publications", "timeouts"),
        *("source", "row security", "settings"),
    ]
    assert product.sql(STATE) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("paths.lenght = 1", 1, "Did you mean 'length'"),
        ('source.items_query = "table nope"', 1, 'relation "nope" does not exist'),
        ("rules.max_per.artst = 1", 1, "Did you mean 'artist'"),
        ("rules.budget.artist = 1", 1, "not a number"),
        ("scores.attributes.rating = 1", 1, "no item has the attribute 'rating'"),
        ('paths.per = "user"\npersonal.new_by = "mood"', 1, "no item has the attribute 'mood'"),
        ('paths.start = "z"', 1, "no item 'z'"),
        ('paths.start = "b"\nrules.known_only = true', 1, "known_only leaves out 'b'"),
        ('cohesion.half_life = "1d"', 1, "needs plays with times"),
        ("", 0, "lacks 3 of 4 items, such as 'b'. Set rules.known_only"),
    ],
)
def test_what_would_stop_or_spoil_a_run_is_found(product, line, status, said):
    product.load_playlists()
    product.load("items", "item,artist\na,Ann\n")
    product.job(f'source.dataset = "small"\npaths.length = 1\n{line}')
    assert said in troubles(product, "small", status=status)


def test_a_database_without_the_schema_is_left_so_and_its_queries_are_checked(
    product, empty_database
):
    product.job('source.sessions_query = "table nope"\npaths.length = 1')
    url = ("--database-url", format_url(empty_database.parameters))
    for _ in range(2):
        said = troubles(product, "small", *url, status=1)
        assert "db upgrade" in said
        assert '"nope" does not exist' in said


def test_an_inherited_lock_timeout_and_a_read_only_default(product):
    dbname = product.database.parameters["dbname"]
    product.sql(f"alter database {dbname} set lock_timeout = '1s'")
    assert "SET lock_timeout = 0" in troubles(product, status=0)
    product.sql(f"alter database {dbname} set default_transaction_read_only = on")
    assert "default_transaction_read_only" in troubles(product, status=1)


def test_it_creates_no_embedded_server(product, monkeypatch):
    monkeypatch.delenv("RECOMMENDER_DATABASE_URL")
    monkeypatch.setenv("PGDATABASE", "app")
    said = troubles(product, status=0)
    assert "does not exist yet" in said
    assert "PGDATABASE" in said
    assert not Path(os.environ["RECOMMENDER_HOME"]).exists()
