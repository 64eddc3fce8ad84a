"""The paper's sorted and random access, served by a stored graph's indexes."""

import math
from collections import OrderedDict, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from psycopg.sql import SQL, Composable, Composed, Identifier

from recommender.paths.access import Edge, Neighbour
from recommender.paths.options import Objective
from recommender.store.graphs.storage import StoredGraph, partition
from recommender.store.server.database import Connection, Database, set_local
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)

FIRST_PAGE = 32  # pages double from here, so at most twice what is consumed gets read
LARGEST_PAGE = 8_192
NODES_PER_BATCH = 128
CACHED_EDGES = 1_000_000


@contextmanager
def database_access(
    database: Database, graph: StoredGraph, objective: Objective
) -> Iterator["DatabaseAccess"]:
    with database.snapshot() as connection:
        # Paging only pays as an ordered index scan, whatever the planner makes of a small graph.
        set_local(connection, enable_seqscan="off", enable_bitmapscan="off", enable_sort="off")
        yield DatabaseAccess(connection, graph, objective)


@dataclass
class _Fetched:
    """The best of a node's neighbours: as many as have been needed so far."""

    neighbours: list[Neighbour] = field(default_factory=list)
    is_complete: bool = False


class DatabaseAccess:
    """An `EdgeAccess` that pages by key, batches first pages and caches them, up to a limit."""

    def __init__(self, connection: Connection, graph: StoredGraph, objective: Objective) -> None:
        self.directed = graph.directed
        self.queries = 0
        self.rows_fetched = 0
        self._connection = connection
        heaviest = objective == "heaviest"
        self._top = math.inf if heaviest else -math.inf
        self._parts: dict[str, Composable] = {
            "edges": partition("edges", graph.id),
            "beyond": SQL("<" if heaviest else ">"),
            "order": SQL("desc" if heaviest else "asc"),
        }
        self._neighbour_pages = [self._neighbour_query(incoming) for incoming in (False, True)]
        self._cache: OrderedDict[tuple[int, bool], _Fetched] = OrderedDict()
        self._cached_edges = 0
        self._likely_next: deque[int] = deque(maxlen=4 * NODES_PER_BATCH)

    def sorted_edges(self) -> Iterator[Edge]:
        query = _SQL["sorted_page"].format(**self._parts)
        last, limit = Edge(0, 0, self._top), FIRST_PAGE
        while page := [Edge(*row) for row in self._fetch(query, **last._asdict(), limit=limit)]:
            for start in range(0, len(page), NODES_PER_BATCH // 2):
                soon = page[start : start + NODES_PER_BATCH // 2]
                self._likely_next.extend(node for edge in soon for node in edge[:2])
                yield from soon
            last = page[-1]
            limit = min(2 * limit, LARGEST_PAGE)

    def neighbours(self, node: int, *, incoming: bool = False) -> Iterable[Neighbour]:
        key = (node, incoming and self.directed)
        if key not in self._cache:
            self._fetch_first_pages(*key)
        self._cache.move_to_end(key)
        fetched = self._cache[key]
        return fetched.neighbours if fetched.is_complete else self._paged(key, fetched)

    def _paged(self, key: tuple[int, bool], fetched: _Fetched) -> Iterator[Neighbour]:
        node, incoming = key
        known = fetched.neighbours
        served = 0
        while served < len(known) or not fetched.is_complete:
            if served == len(known):
                limit = min(served, LARGEST_PAGE)
                page = self._pages([node], incoming, after=known[-1], limit=limit)[node]
                known.extend(page)
                fetched.is_complete = len(page) < limit
                self._account_for(len(page) if self._cache.get(key) is fetched else 0)
            unserved = known[served:]
            served += len(unserved)
            yield from unserved

    def _fetch_first_pages(self, node: int, incoming: bool) -> None:
        """One round trip serves `node` and the nodes that the search is likely to ask for next."""
        batch = {node}
        while self._likely_next and len(batch) < NODES_PER_BATCH:
            if (likely := self._likely_next.pop(), incoming) not in self._cache:
                batch.add(likely)
        pages = self._pages(list(batch), incoming, after=Neighbour(0, self._top), limit=FIRST_PAGE)
        self._account_for(sum(len(page) + 1 for page in pages.values()))
        for each, page in pages.items():
            self._cache[each, incoming] = _Fetched(page, is_complete=len(page) < FIRST_PAGE)
        self._likely_next.extend(neighbour.node for neighbour in pages[node][:4])

    def _pages(
        self, nodes: list[int], incoming: bool, *, after: Neighbour, limit: int
    ) -> dict[int, list[Neighbour]]:
        pages: dict[int, list[Neighbour]] = {node: [] for node in nodes}
        query = self._neighbour_pages[incoming]
        for node, far, weight in self._fetch(query, nodes=nodes, **after._asdict(), limit=limit):
            pages[node].append(Neighbour(far, weight))
        return pages

    def _neighbour_query(self, incoming: bool) -> Composed:
        """An undirected edge is stored once, so a node's edges are on both sides."""
        outgoing_side, incoming_side = (
            _SQL["side"].format(near=Identifier(near), far=Identifier(far), **self._parts)
            for near, far in (("source", "target"), ("target", "source"))
        )
        sides = incoming_side if incoming else outgoing_side
        if not self.directed:
            sides = SQL(" union all ").join([outgoing_side, incoming_side])
        return _SQL["neighbour_pages"].format(sides=sides, **self._parts)

    def _fetch(self, query: Composed, **values: object) -> list[tuple[int, int, float]]:
        rows = self._connection.execute(query, values, binary=True).fetchall()
        self.queries += 1
        self.rows_fetched += len(rows)
        return rows

    def _account_for(self, new_edges: int) -> None:
        self._cached_edges += new_edges
        while self._cached_edges > CACHED_EDGES and self._cache:
            _, evicted = self._cache.popitem(last=False)
            self._cached_edges -= len(evicted.neighbours) + 1
