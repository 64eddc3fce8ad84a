"""State one traveller's trip as an orienteering problem, under the job's rules and scores."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.jit.kernels import Flags, Floats, Longs
from recommender.lists.inputs import Inputs
from recommender.lists.plan import Plan, item_scores
from recommender.lists.tours.days import Day
from recommender.lists.tours.travellers import Traveller
from recommender.lists.tours.visits import Visits
from recommender.paths.node_lists import ANYWHERE
from recommender.paths.rules import Caps
from recommender.paths.tours.problem import (
    END,
    FIRST_VISIT,
    NEVER,
    SIGHT,
    START,
    TOLERANCE,
    Orienteering,
    Windows,
)
from recommender.paths.tours.totals import Sum, share_at_most, with_sums

MOST_VISITS = 1_500  # The search holds several matrices of this many squared.


class Formulated(NamedTuple):
    """Node i is at `places[i]`, which for an end may be ANYWHERE. Its score leaves out `of_ends`.

    `required` are the places that it must have. Unless it `is_whole`, it lacks some visits.
    """

    problem: Orienteering
    places: Longs
    is_sightseeing: Flags
    required: list[int]
    of_ends: float
    is_whole: bool


class Formulation:
    """What all of a job's travellers share. It is sent to every worker."""

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        settings, graph = plan.settings, inputs.graph
        assert settings.tour is not None
        assert inputs.travel is not None
        now = inputs.now.astype("datetime64[us]").item().replace(tzinfo=dt.UTC)
        self.tour, self.book, self.travel = settings.tour, plan.book, inputs.travel
        self.days = Day.all_of(self.tour, settings.timezone, now)
        self.visits = Visits.of(inputs, self.tour, plan.book, self.days)
        self._sizes = settings.paths.sizes if settings.paths.has_size else None
        self._near_ends = settings.scores.near_ends
        self.classes = plan.book.rules(None).classes
        scores, count = item_scores(inputs, settings.scores), len(inputs.catalogue)
        # With nothing to tell places apart, the best trip has the most of them.
        self._scores = np.full(count, float(not graph.edge_count)) if scores is None else scores
        edges = sparse.csr_array((graph.weights, (graph.sources, graph.targets)), (count, count))
        self._cohesion = edges if graph.directed else sparse.csr_array(edges + edges.T)
        self._caps = [_Groups.of(caps, count) for caps in plan.book.caps.values()]

    def for_traveller(self, traveller: Traveller) -> Formulated:
        ends, visits, scores = [traveller.start, traveller.end], self.visits, self._scores.copy()
        of_ends = float(scores[list({*ends} - {ANYWHERE})].sum())
        scores[traveller.close] += traveller.closeness
        for end, edges in zip(ends, (self._cohesion, self._cohesion.T), strict=True):
            if self._near_ends and end != ANYWHERE:
                scores += self._near_ends * edges[[end]].toarray()[0]
        is_offered = self._offered(traveller)
        required = [place for place in self.book.required if is_offered[place]]
        chosen, is_whole = self._within_reach(traveller, is_offered, scores, required)

        places, is_sightseeing = (
            np.append(ends, visits.place[chosen]),
            visits.is_sightseeing[chosen],
        )
        travel = self.travel.minutes(places[:, None], places)
        cohesion = self._cohesion[places][:, places].toarray()
        for matrix in (travel, cohesion):
            matrix[places == ANYWHERE] = matrix[:, places == ANYWHERE] = 0
        apart = np.zeros(travel.shape, np.int32)
        apart[FIRST_VISIT:, FIRST_VISIT:] = self._spacing(places[FIRST_VISIT:])
        problem = Orienteering.of(
            days=len(self.days),
            travel=travel,
            stay=np.append([0.0, 0.0], visits.stay[chosen]),
            score=np.append([0.0, 0.0], scores[places[FIRST_VISIT:]]),
            cohesion=cohesion,
            windows=self._windows(chosen),
            kind=np.append([SIGHT, SIGHT], visits.kind[chosen]).astype(np.int32),
            breaks=len(self.tour.breaks),
            apart=apart,
        )
        sums = self._sums(traveller, places[FIRST_VISIT:], required)
        sums.append(Sum.of(is_sightseeing, least=1))
        is_sightseeing = np.append([False, False], is_sightseeing)
        return Formulated(
            with_sums(problem, sums), places, is_sightseeing, required, of_ends, is_whole
        )

    def _offered(self, traveller: Traveller) -> Flags:
        """By place. A traveller does not visit their own start or end."""
        is_offered = np.full(len(self._scores) + 1, traveller.places is None)
        if traveller.places is not None:
            is_offered[traveller.places] = True
        is_offered[traveller.excluded] = is_offered[[traveller.start, traveller.end]] = False
        return is_offered[:-1]

    def _within_reach(
        self, traveller: Traveller, is_offered: Flags, scores: Floats, required: list[int]
    ) -> tuple[Longs, bool]:
        """The visits that may fit a day, and whether they are all of those."""
        visits, start = self.visits, traveller.start
        way = 0 * scores if start == ANYWHERE else self.travel.quickest_from(start)
        if self.classes is not None:
            is_offered = is_offered & (self.classes == self.classes[start])
        minutes, is_required = way[visits.place] + visits.stay, np.isin(visits.place, required)
        may_fit = minutes <= self.tour.minutes * (1 + TOLERANCE)
        chosen = np.flatnonzero(is_offered[visits.place] & (may_fit | is_required))
        if len(chosen) > MOST_VISITS:  # Otherwise the closed stay, to be named as the obstacle.
            starts = visits.starts
            in_time = np.maximum(starts.first, way[visits.place[starts.owner]] * (1 - TOLERANCE))
            is_open = np.isin(chosen, starts.owner[in_time <= starts.last])
            chosen = chosen[is_open | is_required[chosen]]
        if len(chosen) <= MOST_VISITS:
            return chosen, True
        # The best of each kind take turns: by score for their minutes, and then the nearest.
        worth = (scores[visits.place] / (1 + minutes))[chosen]
        chosen = chosen[np.lexsort((minutes[chosen], -worth, visits.kind[chosen]))]
        turn = np.arange(len(chosen)) - visits.kind[chosen].searchsorted(visits.kind[chosen])
        turn = np.where(
            is_required[chosen], -1, turn * np.where(visits.is_sightseeing[chosen], 1, 4)
        )
        return np.sort(chosen[np.argsort(turn, kind="stable")[:MOST_VISITS]]), False

    def _windows(self, chosen: Longs) -> Windows:
        count, days, minutes = FIRST_VISIT + len(chosen), len(self.days), self.tour.minutes
        own = self.visits.starts.take(np.isin(self.visits.starts.owner, chosen))
        ends = (count * np.arange(days)[:, None] + [START, END]).ravel()
        slots = np.append(own.day * count + FIRST_VISIT + chosen.searchsorted(own.owner), ends)
        last = np.append(own.last, np.full(len(ends), minutes)) + TOLERANCE * minutes
        return Windows.of(slots, np.append(own.first, 0.0 * ends), last, days * count)

    def _spacing(self, places: Longs) -> NDArray[np.int32]:
        apart = np.zeros((len(places),) * 2, np.int32)
        for groups in self._caps:
            if groups.gap:
                own = groups.members[places]
                np.maximum(apart, groups.gap * ((own @ own.T).toarray() > 0), out=apart)
        return apart

    def _sums(self, traveller: Traveller, places: Longs, required: list[int]) -> list[Sum]:
        distinct, number, counts = np.unique(places, return_inverse=True, return_counts=True)
        visits_of = sparse.eye_array(len(distinct), format="csr")[number].T.tocsr()
        sums = [Sum.of(visits_of[counts > 1], most=1)]
        sums += [Sum.of(places == place, least=1) for place in required]
        for groups in self._caps:
            if not groups.gap:
                own = groups.members[places].T.tocsr()
                sums.append(Sum.of(own[own.sum(axis=1) > groups.limit], most=groups.limit))
        for budget in self.book.budgets.values():
            sums.append(Sum.of(budget.costs[places], budget.least or -NEVER, budget.limit))
        if self._sizes:
            ends = len({traveller.start, traveller.end} - {ANYWHERE})
            sums.append(Sum.of(places >= 0, self._sizes[0] - ends, self._sizes[-1] - ends))
        if (is_known := np.isin(places, traveller.known)).any():
            sums += share_at_most(is_known, traveller.known_share)
        return sums


@dataclass(frozen=True, eq=False)
class _Groups:
    """Those of one rule, which all have its limit and its gap. `members` is places by groups."""

    members: sparse.csr_array[np.float64]
    limit: int
    gap: int

    @classmethod
    def of(cls, caps: Caps, place_count: int) -> "_Groups":
        entries = np.ones(len(caps.nodes)), (caps.nodes, caps.groups)
        gap = 0 if caps.gaps is None else int(caps.gaps.max(initial=0))
        members = sparse.csr_array(entries, (place_count, len(caps.limits)))
        return cls(members, int(caps.limits.max(initial=0)), gap)
