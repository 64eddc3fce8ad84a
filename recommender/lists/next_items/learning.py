"""Fit the score of `next_items`, and keep it only if it beats the plain one.

Features are counted on four fifths of the sessions. The score is fitted on half of the others, and
checked on the other half. So no outcome is in a feature, and the check is of unseen plays. A score
that wins has its features counted again, on all sessions.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.evidence import oversized
from recommender.cohesion.sessions import Sessions
from recommender.cohesion.settings import CohesionSettings
from recommender.lists.holdout import divide
from recommender.lists.next_items.features import Features
from recommender.lists.next_items.learned_score import Candidates, Column, Indexes
from recommender.lists.next_items.ranking import (
    MOST_ITEMS,
    ItemFilters,
    heaviest_edges,
    in_batches,
    next_items,
)
from recommender.lists.next_items.softmax import fit_softmax
from recommender.lists.next_items.verdict import Verdict
from recommender.lists.settings import NextSettings
from recommender.parallel import Workers, threads
from recommender.paths.graph import Graph

LEAST_CASES, MOST_CASES = 200, 10_000  # to fit on, and as many to check on
CUTOFF = 20  # of hit rate and MRR
_SAMPLED = 50  # about this many of a case's candidates are fitted on, besides its repeats


class Cases(NamedTuple):
    """Plays to predict: what came before each, its item, and its session."""

    histories: Sessions
    outcomes: NDArray[np.int32]
    sessions: NDArray[np.int32]


def learn(
    graph: Graph,
    sessions: Sessions,
    cohesion: CohesionSettings,
    settings: NextSettings,
    workers: Workers = threads,
) -> Verdict:
    """`graph` is what `cohesion` makes of the `sessions`."""
    if not graph.edge_count:
        return Verdict.plain(settings, "the graph has no edges")
    sessions = sessions.select(~oversized(sessions, cohesion))
    fitted = _fit_and_check(sessions, cohesion, settings, workers)
    if isinstance(fitted, str):
        return Verdict.plain(settings, fitted)
    edges = _edges(graph, settings, fitted.unit)
    score = Features.of(edges, sessions, cohesion, workers).folded(fitted.linear, fitted.named)
    return Verdict.learned(settings, fitted.figures, score)


@dataclass(frozen=True)
class _Fitted:
    """The coefficients, the weight that counts as 1, and how the check went."""

    linear: Column
    named: dict[str, float]
    unit: float
    figures: str = ""


def _fit_and_check(
    sessions: Sessions, cohesion: CohesionSettings, settings: NextSettings, workers: Workers
) -> _Fitted | str:
    """Or the reason to keep the plain score."""
    holdout = divide(sessions, per_user=False)
    known = holdout.known
    # A call ignores the keys that the graph lacks.
    held_out = holdout.held_out.keep_plays(known.popularity[holdout.held_out.items] > 0)
    is_even = np.arange(len(held_out)) % 2 == 0
    to_fit, to_check = _cases(held_out.select(is_even)), _cases(held_out.select(~is_even))
    if (count := min(len(to_fit.outcomes), len(to_check.outcomes))) < LEAST_CASES:
        return f"a tenth of the sessions has only {count} plays to predict, not {LEAST_CASES}"
    if _user_count(held_out.select(is_even), to_fit) < cohesion.min_users:
        return "the plays to fit on are of fewer users than cohesion.min_users"

    sources, targets, weights, _ = cohesion_edges(known, cohesion, workers)
    if not weights.any():
        return "four fifths of the sessions give no edge"
    graph = Graph(known.item_count, sources, targets, weights, cohesion.is_directed)
    # Measures differ in scale, and ln(1 + weight) should bend below most weights. The floor is for
    # a half-life that has faded most of them, since the others must still fit a float32.
    unit = float(max(np.median(weights) / 3, weights.max() / 1e6))
    features = Features.of(_edges(graph, settings, unit), known, cohesion, workers)
    if (fitted := _fit(features, to_fit, settings, unit)) is None:
        return "no held-out play is among the candidates"

    score = features.folded(fitted.linear, fitted.named)
    filters = ItemFilters.among(np.ones(known.item_count, np.bool_), known.popularity)
    (learned, plain), without_repeats = (
        [
            _reciprocal_ranks(
                next_items(
                    graph, filters, settings, to_check.histories, CUTOFF, repeats=repeats, score=by
                ),
                to_check,
            )
            for by in (score, None)
        ]
        for repeats in (True, False)
    )
    if _lead(without_repeats[1], without_repeats[0], to_check) > 0:
        return f"without repeats, the learned one loses. {_figures(*without_repeats)}"
    if _lead(learned, plain, to_check) <= 0:
        return f"the learned one is not clearly better. {_figures(learned, plain)}"
    return replace(fitted, figures=_figures(learned, plain))


def _edges(graph: Graph, settings: NextSettings, unit: float) -> sparse.csr_array[np.float64]:
    edges = heaviest_edges(graph, settings.neighbours)
    edges.data = edges.data / unit
    return edges


def _cases(sessions: Sessions) -> Cases:
    """A sample of the plays that do not open their session."""
    session = sessions.session_of_play
    plays = np.flatnonzero(np.arange(len(session)) > sessions.offsets[session])
    plays = np.sort(np.random.default_rng(0).permutation(plays)[:MOST_CASES])
    sizes = np.minimum(plays - sessions.offsets[session[plays]], MOST_ITEMS)
    offsets = np.append(0, np.cumsum(sizes))
    before = np.arange(offsets[-1]) + (plays - offsets[1:]).repeat(sizes)
    histories = Sessions(sessions.item_count, sessions.items[before], offsets)
    return Cases(histories, sessions.items[plays], session[plays])


def _user_count(sessions: Sessions, cases: Cases) -> int:
    """As for edges, a session that is nobody's counts as a user of its own."""
    own = np.unique(cases.sessions)
    users = np.full(len(own), -1) if sessions.users is None else sessions.users[own]
    return len(np.unique(np.where(users < 0, -1 - own, users)))


def _fit(features: Features, cases: Cases, settings: NextSettings, unit: float) -> _Fitted | None:
    """On a sample of each case's candidates, with McFadden's correction: logit - ln(chance)."""
    rng, done = np.random.default_rng(0), 0
    parts: list[tuple[Column, Indexes, NDArray[np.bool_], Column]] = []
    for histories in in_batches(cases.histories, settings):
        found = Candidates.of(features.edges, histories, settings)
        terms, case = found.terms(features.edges.data), done + found.history
        is_outcome = found.item == cases.outcomes[case]
        # Heavy candidates are the ones to tell apart, so they are the likeliest to be drawn.
        weight = np.exp(terms["weight"])
        share = weight / np.bincount(found.history, weight)[found.history]
        chance = np.where(found.plays > 0, 1, np.minimum(_SAMPLED * share, 1))
        is_drawn = is_outcome | (rng.random(len(chance)) < chance)
        kept = np.flatnonzero(is_drawn & np.isin(case, case[is_outcome]))
        columns = [column[kept] for column in (*features.columns(found), *terms.values())]
        parts.append(
            (np.column_stack(columns), case[kept], is_outcome[kept], -np.log(chance[kept]))
        )
        done += len(histories)
    rows, groups, is_chosen, offsets = map(np.concatenate, zip(*parts, strict=True))
    if not len(rows):
        return None
    linear, named = np.split(fit_softmax(rows, groups, is_chosen, offsets), [-len(terms)])
    return _Fitted(linear, dict(zip(terms, named.tolist(), strict=True)), unit)


def _reciprocal_ranks(answers: list[list[int]], cases: Cases) -> Column:
    pairs = zip(answers, cases.outcomes.tolist(), strict=True)
    return np.array([1 / (own.index(item) + 1) if item in own else 0.0 for own, item in pairs])


def _lead(first: Column, second: Column, cases: Cases) -> float:
    """The low end of a 95% interval for the first's lead in hit rate + MRR, which `tune` raises.

    Plays of one session are not independent, so the paired t-test is of the sessions' sums.
    """
    _, session = np.unique(cases.sessions, return_inverse=True)
    leads = np.bincount(session, (first + (first > 0)) - (second + (second > 0)))
    if (count := len(leads)) < 2:
        return -np.inf
    return float(leads.mean() - special.stdtrit(count - 1, 0.975) * leads.std(ddof=1) / count**0.5)


def _figures(learned: Column, plain: Column) -> str:
    ours, theirs = (f"{np.mean(each > 0):.1%} / {each.mean():.1%}" for each in (learned, plain))
    return (
        f"On {len(plain):,} held-out plays, hit rate / MRR at {CUTOFF} is {ours} learned,"
        f" and {theirs} plain."
    )
