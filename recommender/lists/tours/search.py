"""Plan the trips of an audience in batches, which may be sent to other machines."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from recommender.catalogue import Catalogue
from recommender.lists.audiences.audience import NOBODY, Audience, Tally
from recommender.lists.inputs import Inputs
from recommender.lists.plan import Plan
from recommender.lists.recommendations import LIST_SCHEMA, Recommendations, with_column
from recommender.lists.scoring.scorer import Scorer
from recommender.lists.settings import ListSettings
from recommender.lists.tours.formulation import MOST_VISITS, Formulation
from recommender.lists.tours.obstacles import obstacle
from recommender.lists.tours.rows import trip_row
from recommender.lists.tours.travellers import Traveller, Travellers
from recommender.parallel import Progress, Workers, threads
from recommender.paths.tours.ranking import best_trips
from recommender.paths.tours.search import Allowance

WORK_PER_DAY = 500_000_000  # at an effort of 1
LEAST_BATCHES, LARGEST_BATCH = 50, 50
_TOO_FEW = "no more differ enough, or paths.time_limit ran out"


class TourSearches:
    def __init__(
        self, inputs: Inputs, plan: Plan, audience: Audience, scorer: Scorer | None
    ) -> None:
        self._audience = audience
        names = Catalogue(inputs.catalogue.table.select(["item", "title"]))
        travellers = Travellers(inputs, audience, scorer)
        self._task = _Task(Formulation(inputs, plan), travellers, plan.settings, names)

    def lists(self, workers: Workers, tally: Tally, progress: Progress) -> Iterator[pa.Table]:
        count = len(self._audience)
        size = min(max(count // LEAST_BATCHES, 1), LARGEST_BATCH)
        batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
        for done, (trips, members, own) in enumerate(workers(self._task, batches), start=1):
            progress(done / len(batches))
            tally.add(own)
            for column, keys in self._audience.owners(np.array(members, np.int64)).items():
                trips = with_column(trips, column, keys)
            yield trips

    def account(self, lists: pa.Table, tally: Tally) -> Recommendations:
        audience, wanted = self._audience, self._task.settings.paths.top_k
        if audience.noun:
            by_reason = {f"since {why}": members for why, members in tally.unserved.items()}
            notes, noun = audience.explain(by_reason, "no trip"), f"{audience.noun}s"
            notes += [f"{tally.short:,} of the {noun} got fewer than {wanted} trips."] * bool(
                tally.short
            )
            notes += [f"There are no {noun} to plan trips for."] * (not len(audience))
            counts = {noun: len(audience), f"{noun}_without_a_list": len(tally.all_unserved)}
        else:
            notes, counts = [f"There is no trip: {why}." for why in tally.unserved], {}
            notes += [f"Found only {len(lists)} of {wanted} trips: {_TOO_FEW}."] * tally.short
        if cut := lists["proof_scope"].to_pylist().count("candidates"):
            notes.append(
                f"{cut:,} of the trips had over {MOST_VISITS:,} possible visits, and were"
                " planned among the best for their minutes. Narrow them with rules.where."
            )
        return Recommendations(lists, None if audience.noun else wanted, counts, notes)


@dataclass(eq=False)
class _Task:
    job: Formulation
    travellers: Travellers
    settings: ListSettings
    names: Catalogue

    def __call__(self, batch: range) -> tuple[pa.Table, list[int], Tally]:
        """The trips, and the member that each is for."""
        rows, members, tally = list[dict[str, Any]](), list[int](), Tally()
        for member, traveller in zip(batch, self.travellers.of(np.array(batch)), strict=True):
            found = self._plan(traveller)
            if isinstance(found, str):
                tally.unserved[found] = np.append(tally.unserved.get(found, NOBODY), member)
            else:
                rows += [row | {"rank": rank} for rank, row in enumerate(found, start=1)]
                members += [member] * len(found)
                tally.short += len(found) < self.settings.paths.top_k
        return pa.Table.from_pylist(rows, LIST_SCHEMA), members, tally

    def _plan(self, traveller: Traveller) -> list[dict[str, Any]] | str:
        """The trips, or why there is none."""
        if traveller.refusal:
            return traveller.refusal
        paths, trip = self.settings.paths, self.job.for_traveller(traveller)
        if why := obstacle(self.job, trip, self.names):
            return why
        if paths.per:
            work = paths.effort * WORK_PER_DAY * trip.problem.days
            allowance, limit = Allowance(work=work, gap=paths.gap), "paths.effort"
        else:
            allowance = Allowance(seconds=paths.time_limit, gap=paths.gap, lanes=threads)
            limit = "paths.time_limit"
        overlap = self.settings.rules.max_overlap
        outcomes = best_trips(trip.problem, trip.places, paths.top_k, overlap, allowance)
        if rows := [trip_row(trip, each, self.job.days) for each in outcomes if each.visits]:
            return rows
        demands = " and ".join(self._demands(traveller)) or "the rules"
        if outcomes[0].bound == -math.inf and trip.is_whole:
            return f"none fits the time and meets {demands}"
        return f"none that meets {demands} was found within {limit}"

    def _demands(self, traveller: Traveller) -> list[str]:
        rules, tour = self.settings.rules, self.job.tour
        keys = [key for key in rules.keys_in_force if key not in ("max_overlap", "known_only")]
        is_set = {
            "tour.breaks": tour.breaks,
            "paths.size": self.settings.paths.has_size,
            "personal.new_share": len(traveller.known) and traveller.known_share < 1,
        }
        return [*(f"rules.{key}" for key in keys), *(key for key, own in is_set.items() if own)]
