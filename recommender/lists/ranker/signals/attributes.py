"""Signals from the catalogue: shared attributes, and the steps between artists."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from recommender.lists.labels import Values
from recommender.lists.ranker.products import Product, TransposedProduct, rows_of
from recommender.lists.ranker.signals.edges import transitions
from recommender.lists.ranker.signals.signal import Basis, Contexts, Reading, Signal
from recommender.lists.rules.groups import names_artists

MOST_ATTRIBUTES = 5
LEAST_SHARED = 0.2  # The share of items that have a value in common with another.
MOST_VALUES = 100  # of a context
ITEMS_PER_VALUE, NOMINEES = 20, 10


def attribute_signals(basis: Basis) -> Iterator[Signal]:
    """The artist comes first, and then the attributes with the most values, which tell most."""
    useful = {}
    for name, values in basis.labels.items():
        is_shared = values @ (values.sum(axis=0) > 1) > 0
        if values.shape[1] > 1 and is_shared.mean() >= LEAST_SHARED:
            useful[name] = values
    artists = sorted(filter(names_artists, useful), key=len)[:1]
    names = sorted(useful, key=lambda name: (name not in artists, -useful[name].shape[1]))
    for name in names[:MOST_ATTRIBUTES]:
        yield SharedValues(useful[name], basis)
    if artists and basis.has_playing_order:
        yield ArtistSteps(useful[artists[0]], basis)


class SharedValues:
    """The cosine of the context's values and the candidate's. It nominates their most played."""

    def __init__(self, values: Values, basis: Basis) -> None:
        self._decays, self._width = basis.decays, values.shape[1]
        self._values = rows_of(values / np.sqrt(np.maximum(values.sum(axis=1), 1))[:, None])
        plays = values.T * basis.counted.popularity
        shares = rows_of(plays / np.maximum(plays.sum(axis=1), 1)[:, None])
        each_value = rows_of(sparse.eye_array(self._width))
        self._holders = Product(each_value, shares, values.shape[0]).best(ITEMS_PER_VALUE)

    def read(self, contexts: Contexts) -> Reading:
        own = [
            Product(contexts.weighted(decay), self._values, self._width).best(MOST_VALUES)
            for decay in self._decays
        ]
        holders = Product(own[-1], self._holders, contexts.item_count)
        return Reading(
            [TransposedProduct(each, self._values, self._width).at for each in own],
            nominees=[contexts.best_new(holders, NOMINEES)],
        )


class ArtistSteps:
    """How often the candidate's artist follows those of the context. Lead artists alone count."""

    def __init__(self, artists: Values, basis: Basis) -> None:
        self._decays, self._width = basis.decays, artists.shape[1]
        self._artists, sessions = rows_of(artists), basis.counted
        first = self._artists.first
        lead = np.where(np.diff(first) > 0, np.append(self._artists.column, 0)[first[:-1]], -1)
        played = lead.astype(np.int32)[sessions.items]
        by_artist = replace(sessions, item_count=self._width, items=played).keep_plays(played >= 0)
        self._steps = transitions(by_artist, basis.cohesion, window=10, reverse=0.3)

    def read(self, contexts: Contexts) -> Reading:
        votes = []
        for decay in self._decays:
            own = Product(contexts.weighted(decay), self._artists, self._width).best(MOST_VALUES)
            following = Product(own, self._steps, self._width).best(2 * MOST_VALUES)
            votes.append(TransposedProduct(following, self._artists, self._width).at)
        return Reading(votes)
