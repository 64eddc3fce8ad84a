"""What each member of an audience asks of a trip: its ends, its places and their worth."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.errors import InputError
from recommender.lists.audiences.audience import Audience, Members, Shared
from recommender.lists.audiences.personal import Personal
from recommender.lists.inputs import Inputs
from recommender.lists.profiles import NO_NODES
from recommender.lists.scoring.scorer import Scorer
from recommender.lists.similarity import Nodes
from recommender.lists.tour_settings import Place
from recommender.lists.tours.visits import matching
from recommender.paths.auto.model.adjacency import Adjacency, out_arcs
from recommender.paths.node_lists import ANYWHERE


@dataclass(frozen=True, eq=False)
class Traveller:
    """An end may be ANYWHERE. Only the `places` may be visited, or with None all.

    The `close` items score their `closeness` besides. At most `known_share` of a trip are `known`.
    With a `refusal`, there can be no trip.
    """

    start: int
    end: int
    places: Nodes | None = None
    excluded: Nodes = field(default_factory=NO_NODES.copy)
    close: Nodes = field(default_factory=NO_NODES.copy)
    closeness: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    known: Nodes = field(default_factory=NO_NODES.copy)
    known_share: float = 1.0
    refusal: str | None = None


class Travellers:
    """It is sent to every worker."""

    def __init__(self, inputs: Inputs, audience: Audience, scorer: Scorer | None) -> None:
        settings, self._graph, self._scorer = audience.plan.settings, inputs.graph, scorer
        assert settings.tour is not None
        self._arcs: Adjacency | None = None
        self._has_seeds, is_per_group = settings.paths.per == "item", settings.paths.per == "group"
        start = None if self._has_seeds else settings.tour.start
        self._starts = _named(inputs.catalogue, start, "tour.start", only_one=not is_per_group)
        self._ends = _named(
            inputs.catalogue, settings.tour.end, "tour.end", only_one=not is_per_group
        )
        self._personal = audience if isinstance(audience, Personal) else None
        self._shared = [*self._of_shared(inputs, audience)] if isinstance(audience, Shared) else []

    def of(self, members: Members) -> list[Traveller]:
        if self._personal is None or self._scorer is None:
            return [self._shared[member] for member in members]
        self._arcs = self._arcs or out_arcs(self._graph)
        profiles, travellers = self._personal.profiles(members), []
        close, closeness = self._scorer.candidates(profiles, self._arcs)
        for place, seed in enumerate(profiles.start.tolist()):
            traveller = replace(
                self._among(None, seed if self._has_seeds else None),
                excluded=profiles.excluded.at(place),
                close=close.at(place),
                closeness=closeness[close.first[place] : close.first[place + 1]],
                known=profiles.known.at(place),
                known_share=profiles.known_share,
            )
            travellers.append(traveller)
        return travellers

    def _of_shared(self, inputs: Inputs, audience: Shared) -> Iterator[Traveller]:
        for member, owner in enumerate(audience.owner_keys(np.arange(len(audience)))):
            resting = np.setdiff1d(inputs.resting.get(owner, NO_NODES), audience.plan.fixed_items)
            yield replace(self._among(audience.items_of(member), None), excluded=resting)

    def _among(self, places: Nodes | None, seed: int | None) -> Traveller:
        if seed == ANYWHERE:
            return Traveller(ANYWHERE, ANYWHERE, refusal="the seed is no known place")
        ends = [seed]
        for key, named in (("start", self._starts), ("end", self._ends)):
            own = named if named is None or places is None else np.intersect1d(named, places)
            if own is not None and not len(own):
                return Traveller(ANYWHERE, ANYWHERE, refusal=f"none of its places is tour.{key}")
            ends.append(ends[-1] if own is None else int(own[0]))
        start, end = (ANYWHERE if each is None else each for each in ends[1:])
        return Traveller(start, end, places)


def with_starts_as_seeds(inputs: Inputs, start: Place) -> Inputs:
    starts = _named(inputs.catalogue, start, "tour.start", only_one=False)
    seeds = inputs.catalogue.keys.take(starts)
    if inputs.audience is not None:
        seeds = seeds.filter(pc.is_in(seeds, inputs.audience))
    return replace(inputs, audience=seeds)


def _named(catalogue: Catalogue, place: Place | None, key: str, *, only_one: bool) -> Nodes | None:
    if place is None:
        return None
    if isinstance(place, str):
        titled = np.flatnonzero(
            np.array(pc.equal(catalogue.table["title"], place).fill_null(False))
        )
        if only_one or len(titled) < 2:
            return np.array([catalogue.node_of(place, asked_by=key)], np.int32)
        return titled.astype(np.int32)
    nodes = np.flatnonzero(matching(catalogue, place, key)).astype(np.int32)
    if not len(nodes):
        raise InputError(f"{key}: no place has such values.")
    if only_one and len(nodes) > 1:
        hint = ', or set paths.per = "item" for a trip from each' * (key == "tour.start")
        raise InputError(f"{key}: {len(nodes):,} places have such values. Name one{hint}.")
    return nodes
