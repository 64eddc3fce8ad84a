"""What a release stored opens whole, and what was written against it still works.

Each folder here is what record.py took down of a release, under the name of its schema.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import recommender
from recommender.paths.graph import Graph
from recommender.paths.memory_access import MemoryAccess
from recommender.paths.paper.heavy_path import heavy_path
from recommender.paths.problem import Limits, Problem
from recommender.pipeline.job.loading import load_job
from tests.released import record
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/contract.json"))
COLUMNS = """
select table_name::text, array_agg(column_name || ' ' || udt_name order by ordinal_position)
from information_schema.columns
where table_schema = 'recommender' and table_name <> 'alembic_version' group by 1
"""


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def contract(release):
    return json.loads((release / "contract.json").read_text())


@pytest.fixture
def database(empty_database, release):
    with empty_database.autocommit() as connection:
        connection.execute((release / "database.sql").read_bytes())
    return empty_database


@pytest.fixture
def upgraded(product):
    for name, text in record.FILES.items():
        product.write(name, text)
    product("db", "upgrade")
    return product


def commands(contract, among):
    """Those that the release's recording ran."""
    return [command for command in among if command in contract["json"]]


def assert_extends(new, old, *, values, where="$"):
    """`new` has all of `old`'s keys, and its values or at least their types."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key}"
            assert_extends(new[key], old[key], values=values, where=f"{where}.{key}")
    elif isinstance(old, list) and values:
        for place, (ours, theirs) in enumerate(zip(new, old, strict=True)):
            assert_extends(ours, theirs, values=True, where=f"{where}[{place}]")
    elif isinstance(old, list):
        for ours, theirs in zip(new[:1], old, strict=False):
            assert_extends(ours, theirs, values=False, where=f"{where}[0]")
    elif values:
        assert new == old, where
    elif old is not None and new is not None:
        assert type(new) is type(old) or {type(new), type(old)} == {int, float}, where


def test_every_release_is_recorded():
    assert [release.name for release in RELEASES] == ["0001", "0004"]


def test_its_migrations_are_unchanged(contract):
    assert contract["migrations"].items() <= record.checksums(ROOT).items()


def test_every_row_column_grant_and_view_survives_the_upgrade(product):
    product.sql("grant select on recommender.recommended_path_items to public")
    product.sql("create view public.own as select * from recommender.recommended_path_items")
    columns = dict(product.sql(COLUMNS))
    queries = {"own": "select own::text from public.own order by 1"}
    for table, described in columns.items():
        names = ", ".join(each.split()[0] for each in described)
        queries[table] = f"select ({names})::text from recommender.{table} order by 1"
    before = {table: product.sql(query) for table, query in queries.items()}
    assert all(before.values())

    product("db", "upgrade")
    assert {table: product.sql(query) for table, query in queries.items()} == before
    now = dict(product.sql(COLUMNS))
    assert {table: now[table][: len(old)] for table, old in columns.items()} == columns
    granted = "select has_table_privilege('public', 'recommender.recommended_path_items', 'select')"
    assert product.sql(granted) == [(True,)]


@pytest.mark.parametrize("release", RELEASES[:1], ids=["0001"])  # the others have their own
def test_primary_keys_that_a_user_has_added_stay(product):
    for table in ("session_items", "dataset_edges", "recommended_paths", "path_history"):
        product.sql(f"alter table recommender.{table} add own bigserial primary key")
    product("db", "upgrade")
    product("rerun", 1)
    assert product.sql(
        "select count(own) from recommender.recommended_paths where job = 'paper'"
    ) == [(2,)]


def test_rollback_rerun_and_the_same_imports_behave_afterwards(upgraded, contract):
    runs = commands(contract, record.RUNS)
    published = {run["job"]: upgraded.lists(run["job"]) for run in contract["json"]["runs"]}
    upgraded("rollback", "paper")
    assert [len(items) for items in upgraded.lists("paper")] == [3, 3]
    for run_id in range(2, len(runs) + 1):
        upgraded("rerun", run_id, "--stored-graph")
    assert {job: upgraded.lists(job) for job in published} == published

    for command in record.IMPORTS:
        upgraded(*command.split())
    sizes = contract["json"]["datasets list"]
    sizes = [{key: each[key] for key in each if key != "imported_at"} for each in sizes]
    assert_extends(upgraded("datasets", "list", "--json").json, sizes, values=True)
    for command in runs:
        upgraded(*command.split())
    assert {job: upgraded.lists(job) for job in published} == published


def test_its_json_and_csv_keep_their_keys(upgraded, contract):
    upgraded.sql(
        "update recommender.schedules set since = now()"
    )  # or it goes stale with the years
    for command in commands(contract, [*record.LOOKS, *record.IMPORTS, *record.RUNS]):
        is_stored = command.startswith(("show", "runs", "rollback"))
        output = upgraded(*command.split(), "--json").json
        assert_extends(output, contract["json"][command], values=is_stored, where=command)
    exported = upgraded("export", "paper", "--format=csv", "--out=-").out
    assert exported.startswith(contract["csv_header"])


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_its_sql_function_gives_the_same_answers(upgraded, contract):
    for query, rows in contract["sql"].items():
        assert rows
        assert upgraded("sql", query, "--json").json == rows


def test_stored_lists_get_a_proof_scope_that_is_true_of_them(upgraded):
    for table in ("recommended_paths", "path_history"):
        rows = upgraded.sql(f"select job, is_fallback, proof_scope from recommender.{table}")
        for job, is_fallback, scope in rows:
            proven = "candidates" if job in ("radio", "mix", "extend") else "graph"
            assert scope == ("none" if is_fallback else proven)
        assert rows


def test_its_job_files_mean_the_same(release, contract):
    for name, resolved in contract["jobs"].items():
        settings = load_job(release / "jobs" / name).settings
        assert_extends(settings.resolved(), resolved, values=True, where=name)


def test_its_commands_and_flags_remain(contract):
    ours = record.flags()
    for command, flags in contract["flags"].items():
        assert set(flags) <= set(ours[command]), command


def test_its_python_calls_work(upgraded, contract):
    ours = record.signatures()
    for name, parameters in contract["python"].items():
        assert ours[name][: len(parameters)] == parameters
    assert issubclass(recommender.InputError, recommender.RecommenderError)
    run = recommender.run_job("paper.toml", overrides={"paths.top_k": 3}, force=True)
    assert (run.status, run.list_count) == ("succeeded", 3)
    assert recommender.find_paths([("a", "b", 1), ("b", "c", 2)], 2)[0].weight == 3

    ends = np.array([[0, 1], [1, 2]], np.int32)
    access = MemoryAccess(Graph(3, *ends, np.array([1.0, 2.0]), False), "heaviest")
    assert heavy_path(access, Problem(2, 1), Limits()).paths[0].weight == 3
