"""What a call of next_items costs with the worst arguments, against one with 1,000 known keys."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil
import psycopg
import pyarrow as pa

from benchmarks.bench import fresh_bench
from benchmarks.search.section import figure, table
from benchmarks.sessions.listeners import BANNING, catalogue_of, feedback_of, filters_of
from recommender.cohesion.sessions import Sessions
from recommender.lists.next_items.learned_score import Candidates, LearnedScore
from recommender.lists.next_items.ranking import MOST_ITEMS, heaviest_edges
from recommender.lists.next_items.verdict import Verdict
from recommender.lists.recommendations import tabulate
from recommender.lists.settings import NextSettings
from recommender.paths.graph import Graph
from recommender.paths.item_graph import keyed_graph
from recommender.store.graphs.storage import save_graph
from recommender.store.lists.publishing import finish_run
from recommender.store.runs.records import live_run
from recommender.store.server.database import Connection, Database

MOST_TIMES = 5
MOST_TIMES_WITH_BANS = 10  # each candidate then takes a second look-up
ROUNDS, TURN_SECONDS = 5, 0.1
BASELINE = "1,000 known keys"
GRAPHS = {  # nodes, edges, whether the score is learned, and whether answers are spaced
    "small": (400, 400, False, False),
    "large": (200_000, 5_000_000, False, False),
    "small, learned": (400, 400, True, False),
    "large, learned": (200_000, 5_000_000, True, False),
    "small, spaced": (400, 400, False, True),
    "large, spaced": (200_000, 5_000_000, False, True),
}

# The least that a PL/pgSQL function can spend on finding the ends of its arguments.
_CONTROL = """
    create function pg_temp.control(
        job text, played text[], n integer, repeats boolean, user_key text, exclude text[]
    )
    returns integer language plpgsql
    as 'begin return octet_length(played[array_upper(played, 1)]) + cardinality(exclude); end'
"""


@dataclass(frozen=True)
class Call:
    played: str  # an array's literal
    n: int = 10
    job: str | None = None  # if not the graph's
    repeats: bool = False
    user_key: str | None = None
    exclude: str = "{}"

    @property
    def most_times(self) -> int:
        return MOST_TIMES_WITH_BANS if self.user_key in BANNING else MOST_TIMES


@dataclass(frozen=True)
class Cost:
    """CPU milliseconds to receive the argument, to run the control, and to run next_items."""

    receiving: float
    control: float
    call: float


def measure() -> str:
    with fresh_bench() as bench:
        return compare(bench.database)


def compare(database: Database) -> str:
    """Ends with an error if an argument costs too many times the baseline."""
    calls = {job: _calls(_publish(database, job, *size)) for job, size in GRAPHS.items()}
    costs = {job: _costs(database, job, own) for job, own in calls.items()}
    times = {
        name: [(own[name].call - own[name].control) / own[BASELINE].call for own in costs.values()]
        for name in costs["large"]
    }
    rows = [
        [
            name,
            *map(figure, (cost.receiving, cost.control, costs["small"][name].call, cost.call)),
            *(f"{ratio:z.1f}" for ratio in times[name]),
        ]
        for name, cost in costs["large"].items()
    ]
    milliseconds = ["Receiving, ms", "Control, ms", "Small, ms", "Large, ms"]
    text = table(["Argument", *milliseconds, *(f"Times: {job}" for job in GRAPHS)], rows)
    if dear := [
        name for name, call in calls["large"].items() if max(times[name]) > call.most_times
    ]:
        raise SystemExit(f"{text}\n\nToo many times the baseline: {'; '.join(dear)}")
    return text


def _calls(keys: list[str]) -> dict[str, Call]:
    known = np.random.default_rng(0).choice(keys, MOST_ITEMS).tolist()
    others = np.random.default_rng(1).choice(keys, MOST_ITEMS).tolist()
    unknown = [f"{key}-{number}" for number, key in enumerate(known)]
    longest = [key.ljust(250, "x") for key in unknown]
    excluded = _array(key.ljust(250, "y") for key in unknown)
    at_once = Call(_array(known[:10] + longest[10:]), 1_000, exclude=excluded)
    return {
        BASELINE: Call(_array(known)),
        "The same, with `repeats`": Call(_array(known), repeats=True),
        "1,000 unknown keys": Call(_array(unknown)),
        "1,000 nulls": Call(_array(["NULL"] * MOST_ITEMS)),
        "The node with most edges, 1,000 times": Call(_array(keys[:1] * MOST_ITEMS)),
        "The least lower bound": Call(f"[{-(2**31)}:{999 - 2**31}]={_array(known)}"),
        "10 by 1,000 unknown keys": Call(_array([_array(unknown)] * 10)),
        "1,000 by 1,000, refused": Call(_array([_array(unknown)] * 1_000)),
        "1,000 known keys, `n` = 1,000": Call(_array(known), 1_000),
        "10 known keys, 990 unknown, `n` = 1,000": Call(_array(known[:10] + unknown[10:]), 1_000),
        "The same, with unknown keys of 250 bytes": Call(_array(known[:10] + longest[10:]), 1_000),
        "100 known keys, 900 of those, `n` = 1,000, `repeats`": Call(
            _array(known[:100] + longest[100:]), 1_000, repeats=True
        ),
        "1,000,000 unknown keys": Call(_array(unknown * 1_000)),
        "1,000 keys of 20 kB": Call(_array(key.ljust(20_000, "x") for key in unknown)),
        "One key of 20 MB": Call(_array(["x" * 20_000_000])),
        "A job's name of 20 MB, refused": Call("{}", job="x" * 20_000_000),
        "1,000 known keys, and 1,000 more excluded": Call(_array(known), exclude=_array(others)),
        "1,000,000 keys excluded, refused": Call("{}", exclude=_array(unknown * 1_000)),
        "One key of 20 MB excluded, refused": Call("{}", exclude=_array(["x" * 20_000_000])),
        "A user's key of 250 kB": Call(_array(known), user_key="x" * 250_000),
        "A user's key of 20 MB, refused": Call("{}", user_key="x" * 20_000_000),
        "A user who bans half of the items": Call(_array(known), user_key="genre"),
        "A user who bans every item": Call(_array(known), user_key="all"),
        "990 unknown keys and 1,000 excluded, of 250 bytes, `n` = 1,000": at_once,
        "The same, for the user who bans half": replace(at_once, user_key="genre"),
    }


def _array(entries: Iterable[str]) -> str:
    return "{" + ",".join(entries) + "}"


def _publish(
    database: Database, job: str, nodes: int, edges: int, learns: bool, is_spaced: bool
) -> list[str]:
    """A random undirected graph, whose first node is joined to all others. Returns its keys."""
    rng = np.random.default_rng(0)
    keys = pa.array([f"item-{node:06}" for node in range(nodes)])
    ends = np.hstack([rng.integers(nodes, size=(2, edges)), np.outer([0, 1], np.arange(nodes))])
    sources, targets, weights = keys.take(ends[0]), keys.take(ends[1]), rng.random(ends.shape[1])
    graph = keyed_graph(sources, targets, weights, directed=False, objective="heaviest")
    catalogue = catalogue_of(keys)
    filters = filters_of(catalogue, feedback_of(keys, 1_000), is_spaced=is_spaced)
    settings = NextSettings(learn=learns, spacing=is_spaced)
    verdict = (
        Verdict.learned(settings, "", _random_score(graph.graph, settings)) if learns else None
    )
    with live_run(database, job, {"next": settings.model_dump()}) as run_id:
        save_graph(database, run_id, job, graph, verdict)
        finish_run(database, job, run_id, tabulate([]), catalogue, None, filters)
    return [key.as_py() for key in keys]


def _random_score(graph: Graph, settings: NextSettings) -> LearnedScore:
    """A call's work does not depend on the values."""
    rng = np.random.default_rng(0)
    edges = heaviest_edges(graph, settings.neighbours).astype(np.float32)
    history = Sessions(graph.node_count, np.zeros(1, np.int32), np.arange(2))
    names = Candidates.of(edges, history, settings).terms(edges.data)
    last, earlier = rng.random((2, edges.nnz), np.float32)
    repeat = rng.random(graph.node_count, np.float32)
    return LearnedScore(edges, last, earlier, repeat, {name: rng.random() for name in names})


def _costs(database: Database, job: str, calls: dict[str, Call]) -> dict[str, Cost]:
    """The medians of all tries. The calls take turns, so that a busy spell hits them alike."""
    tries: dict[str, list[tuple[float, float, float]]] = {name: [] for name in calls}
    with database.autocommit() as connection:
        connection.execute(_CONTROL)
        for _ in range(ROUNDS):
            for name, call in calls.items():
                until = time.perf_counter() + TURN_SECONDS
                while time.perf_counter() < until:
                    receiving, control = _milliseconds(connection, "pg_temp.control", job, call)
                    _, own = _milliseconds(connection, "recommender.next_items", job, call)
                    tries[name].append((receiving, control, own))
    return {name: Cost(*np.median(each, axis=0)) for name, each in tries.items()}


def _milliseconds(
    connection: Connection, function: str, job: str, call: Call
) -> tuple[float, float]:
    """Declaring a cursor receives the arguments, and moving it runs the function."""
    declare = f"declare answer cursor for select * from {function}(%s, %s, %s, %s, %s, %s)"
    arguments = [call.job or job, call.played, call.n, call.repeats, call.user_key, call.exclude]
    with connection.transaction(force_rollback=True):
        started = _server_clock(connection)
        connection.execute(declare, arguments)
        received = _server_clock(connection)
        with suppress(psycopg.errors.InvalidParameterValue):
            connection.execute("move all in answer")
        return received - started, _server_clock(connection) - received


def _server_clock(connection: Connection) -> float:
    """The backend's CPU time in milliseconds, which Linux brings up to date as it goes to sleep."""
    pid = connection.info.backend_pid
    while psutil.Process(pid).status() == psutil.STATUS_RUNNING:
        time.sleep(0)
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e6
