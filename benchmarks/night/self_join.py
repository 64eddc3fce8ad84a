"""Radio's Dice graph, by the product and by a plain SQL self-join on the same server."""

import time

from benchmarks.bench import Bench, fresh_bench
from benchmarks.data import DATA
from benchmarks.search.section import table
from recommender.bundled import bundled
from recommender.store.server.database import set_local

# Given integer keys, and the same memory and indexes as the product.
_SELF_JOIN = """
create table played as
select distinct session_id, item::integer from recommender.session_items;
analyze played;

create table joined as
with sizes as (select item, count(*) as sessions from played group by item),
     pairs as (
         select a.item as source, b.item as target, count(*)::integer as support
         from played a join played b on a.session_id = b.session_id and a.item < b.item
         group by 1, 2
         having count(*) >= 5
     )
select source, target, support, 2 * support::float8 / (a.sessions + b.sessions) as weight
from pairs join sizes a on a.item = source join sizes b on b.item = target
where 2 * support::float8 / (a.sessions + b.sessions) >= 0.1;

create index on joined (weight, source, target);
create index on joined (source, weight, target);
create index on joined (target, weight, source);
"""


def measure() -> str:
    with fresh_bench() as bench:
        bench.run("import", "sessions", DATA / "radio/plays.csv.gz", "--dataset=radio")
        overrides = ["--set=source.dataset=radio", "--set=cohesion.min_support=5"]
        run = bench.run("run", bundled("jobs/nightly.toml"), *overrides)
        ours = run.stage("read")["seconds"] + run.stage("graph")["seconds"]
        theirs, edges = _self_join(bench)
    our_edges = run.stage("graph")["counts"]["edges"]
    return table(
        ["Method", "Edges", "Seconds", "Times the product's", "Peak GB"],
        [
            [
                "Read, count, write, index",
                f"{our_edges:,}",
                f"{ours:.1f}",
                "1",
                f"{run.gigabytes:.1f}",
            ],
            ["SQL self-join, index", f"{edges:,}", f"{theirs:.1f}", f"{theirs / ours:.1f}", ""],
        ],
    )


def _self_join(bench: Bench) -> tuple[float, int]:
    started = time.perf_counter()
    with bench.database.transaction() as connection:
        set_local(connection, work_mem="256MB", maintenance_work_mem="256MB")
        connection.execute(_SELF_JOIN)
    seconds = time.perf_counter() - started
    with bench.database.snapshot() as connection:
        return seconds, connection.execute("select count(*) from joined").fetchall()[0][0]
