"""Sources that need an extension, ICU, or a role that is no superuser."""

import re

import pyarrow as pa
import pytest

from recommender.store.server.url import format_url
from recommender.store.source.reading import read_source, read_without_plays
from recommender.store.source.settings import SourceSettings
from tests.faults.servers import PASSWORD
from tests.store.source.test_reading import playlists

pytestmark = pytest.mark.slow

LOOSE = {
    "citext": """
        create schema closed; create extension citext schema closed;
        create domain key as closed.citext
    """,
    "collation": """
        create schema closed;
        create collation closed.loose
            (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        create domain key as text collate closed.loose
    """,
}


@pytest.mark.parametrize("kind", LOOSE)
def test_keys_that_their_type_holds_equal_are_one_key_spelt_as_in_the_catalogue(
    database, observer, kind
):
    observer.sql(
        f"""
        {LOOSE[kind]};
        create table plays ("user" key, session key, item key, position serial);
        insert into plays values
            ('Al', 'x', 'A'), ('al', 'X', 'b'), ('AL', 'y', 'a'), ('aL', 'Y', 'B'),
            ('al', 'y', 'C');
        create table songs as select unnest('{{a,B}}'::key[]) as item;
        grant select on plays, songs to recommender;
        """
    )
    queries = {"items_query": "table songs", "seeds_query": "select unnest('{A,a,c}'::key[]) item"}
    source = read_source(database, SourceSettings(sessions_query="table plays", **queries))
    assert playlists(source) == ["aB", "aBC"]
    assert source.history.user_keys.to_pylist() == ["al"]
    assert source.seeds.to_pylist() == ["C", "a"]

    edges = "select item as source, 'b'::key as target, 1 as weight from plays"
    rows = read_source(database, SourceSettings(edges_query=edges, **queries)).edges
    assert {*rows["source"].to_pylist(), *rows["target"].to_pylist()} == {"a", "B", "C"}

    # The plays' column decides what is equal, even where the feedback's is plain text.
    for cast in ("key", "text"):
        said = f"select 'AL'::{cast} as user, unnest('{{A,c}}'::{cast}[]) as item, 'ban' as kind"
        settings = SourceSettings(sessions_query="table plays", feedback_query=said, **queries)
        rows = read_source(database, settings).feedback
        assert rows.select(["user", "item"]).to_pydict() == {"user": ["al"] * 2, "item": ["a", "C"]}
    known = {"user": pa.array(["aL"]), "item": pa.array(["c"])}
    rows, _, listeners = read_without_plays(database, settings, known, "10s")
    assert (rows["user"][0].as_py(), listeners.to_pylist()) == ("aL", ["aL"])


@pytest.mark.parametrize("relation", ["plays", "guarded"])
def test_row_level_security_is_pointed_out(product, observer, relation):
    observer.sql(
        """
        create table plays as select n / 2 as session, n % 2 as item from generate_series(0, 7) n;
        create view guarded with (security_invoker) as table plays;
        create view unguarded as table plays;
        grant select on plays, guarded, unguarded to recommender;
        """
    )
    product.job(
        'paths = { length = 1, algorithm = "dfs" }\n[source]\nsessions_query = "table unguarded"'
    )
    run = ("run", "small", "--json")
    assert product(*run, f"--set=source.sessions_query=table {relation}").json["notes"][:-1] == []
    observer.sql(
        "alter table plays enable row level security;"
        "create policy half on plays using (session < 2)"
    )
    hidden, fall, *_ = product(*run, f"--set=source.sessions_query=table {relation}").json["notes"]
    assert 'Row-level security on the table "plays"' in hidden
    assert "fell by 50%" in fall
    assert "Row-level" not in product(*run).out  # the view's owner passes the policy

    product.job(f'paths.length = 1\nsource.sessions_query = "table {relation}"')
    assert "BYPASSRLS" in product("doctor", "small").out


@pytest.mark.parametrize("starting_point", ["template0"])
@pytest.mark.parametrize("route", ["cluster"], indirect=True)
def test_the_doctors_grants_are_enough(product, observer, dbname):
    observer.sql(f"revoke temporary on database {dbname} from recommender")
    findings = product("doctor", "--json", status=1).json
    grants = [each["remedy"] for each in findings if each["check"] == "privileges"]
    assert len(grants) == 2
    observer.sql("".join(grants))
    product("db", "upgrade")
    product("doctor")
    product.load_playlists()
    product("run", product.job())


@pytest.mark.parametrize("route", ["cluster"], indirect=True)
def test_a_role_that_may_only_read_can_monitor(published, observer, cluster, dbname):
    observer.sql(
        f"create role {dbname} login password '{PASSWORD}';"
        f" grant connect on database {dbname} to {dbname}"
    )
    url = ("--database-url", format_url(cluster.as_role(dbname, dbname).parameters))
    for _ in ("usage", "select"):
        observer.sql(re.search("GRANT .*;", published("status", *url, status=1).err)[0])
    published("status", *url)
    assert f"GRANT recommender TO {dbname};" in published("run", "small", *url, status=1).err
