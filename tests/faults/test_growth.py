import pytest

pytestmark = pytest.mark.slow

JOB = """
[source]
edges_query = '''
    select a as source, b as target, ((a * 7919 + b * 104729 + night) % 100003)::float8 as weight
    from generate_series(1, 140) a, generate_series(a + 1, 140) b, (values ({night})) n (night)
'''
[paths]
length = 1
top_k = 20
algorithm = "heavypath"
[retention]
runs = 3
"""


@pytest.mark.parametrize("route", ["pgbouncer"], indirect=True)
def test_the_size_is_level_after_30_rebuilds(product, observer):
    """Autovacuum is off, so our tables get only the job's own clean-up. The catalogs need it."""
    [(catalogs,)] = observer.sql(
        "select string_agg(tablename, ',') from pg_tables where schemaname = 'pg_catalog'"
    )
    sizes = []
    for night in range(30):
        run = product("run", product.job(JOB.format(night=night)), "--json").json
        assert run["graph_id"] == night + 1
        if night % 3 == 0:
            observer.sql(f"vacuum {catalogs}")
        [(size,)] = observer.sql("select pg_database_size(current_database())")
        sizes.append(size)
    one_graph = sizes[1] - sizes[0]
    assert one_graph > 2**20
    assert sizes[29] - sizes[9] < one_graph / 10, sizes
    assert observer.sql("select count(*) from recommender.graphs") == [(2,)]
    assert len(observer.runs()) == 3
    observer.await_no_leftovers()
