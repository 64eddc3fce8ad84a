"""Signals from graphs: the job's own, and what follows what at several reaches."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.neighbours import SparseRows
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.ranker.products import Product, TransposedProduct
from recommender.lists.ranker.signals.signal import Basis, Contexts, Reading, Signal

# The settings of `transition` for each reach, and how many candidates it nominates.
REACHES: list[tuple[dict[str, Any], int]] = [
    ({"window": 1}, 0),
    ({"window": 3}, 10),
    ({"window": 10, "decay": 0.95}, 30),
    ({"window": 40, "decay": 0.97, "reverse": 1, "smoothing": 30}, 50),
]
FIRST_STEPS = 30
NEIGHBOURHOOD = 100
SECOND_STEP_NOMINEES = 30


def edge_signals(basis: Basis) -> Iterator[Signal]:
    yield Edges(None, basis.decays, nominees=0)  # Plain closeness nominates for it.
    yield TwoSteps()
    for reach, nominees in REACHES if basis.has_playing_order else ():
        yield Edges(transitions(basis.sessions, basis.cohesion, **reach), basis.decays, nominees)


def transitions(sessions: Sessions, job: CohesionSettings, **changes: Any) -> SparseRows:
    plain = CohesionSettings(
        measure="transition", min_support=1, min_weight=0, shrink=5, smoothing=0, reverse=0
    )
    obeyed = {key: getattr(job, key) for key in ("min_users", "max_session_size", "half_life")}
    settings = plain.changed(obeyed | changes)
    return SparseRows.of(cohesion_edges(sessions, settings), sessions.item_count)


@dataclass(frozen=True, eq=False)
class Edges:
    """The sums of a graph's edges from the context to the candidate, and back.

    Without a `graph`, it reads the job's.
    """

    graph: SparseRows | None
    decays: tuple[float, ...]
    nominees: int

    def read(self, contexts: Contexts) -> Reading:
        graph, count = self.graph or contexts.graph, contexts.item_count
        sums = [Product(contexts.weighted(decay), graph, count) for decay in self.decays]
        back = TransposedProduct(sums[-1].left, graph, count)
        nominees = [contexts.best_new(sums[-1], self.nominees)] if self.nominees else []
        return Reading([*(each.at for each in sums), back.at], nominees=nominees)


class TwoSteps:
    """In the job's graph, what the context's neighbours lead to, and what leads to them."""

    def read(self, contexts: Contexts) -> Reading:
        graph, count = contexts.graph, contexts.item_count
        first = Product(contexts.weighted(1), graph, count)
        onward = Product(first.best(FIRST_STEPS), graph, count)
        alike = TransposedProduct(first.best(NEIGHBOURHOOD), graph, count)
        nominees = contexts.best_new(onward, SECOND_STEP_NOMINEES)
        return Reading([onward.at, alike.at], nominees=[nominees])
