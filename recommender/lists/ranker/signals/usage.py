"""Signals from how items are played: how often, how lately, where in a session, and again."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from recommender.cohesion.sessions import Sessions
from recommender.cohesion.stray_times import is_stray
from recommender.jit.kernels import Floats
from recommender.lists.ranker.products import Product, columns_of, rows_of, with_values
from recommender.lists.ranker.signals.signal import (
    Basis,
    Contexts,
    Feature,
    Reading,
    Signal,
    by_context,
    by_item,
)
from recommender.paths.node_lists import NodeLists

HALF_LIVES = (0.02, 0.15)  # as shares of all plays, so that they suit any pace of playing
POPULAR_NOMINEES, MOST_POPULAR = 10, 1_000
REPEAT_NOMINEES = 30


def usage_signals(basis: Basis) -> Iterator[Signal]:
    yield Popularity(basis.counted)
    yield Usage(basis.counted, has_playing_order=basis.has_playing_order)
    if basis.taste.known:
        yield Repeats(basis.sessions)


class Popularity:
    """An item's share of all sessions, and of the latest plays."""

    def __init__(self, sessions: Sessions) -> None:
        self._shares = [sessions.popularity / max(len(sessions), 1)]
        if (times := sessions.times) is not None:
            is_trusted = ~np.isnat(times) & ~is_stray(times, np.datetime64("now"))
            times, items = times[is_trusted], sessions.items[is_trusted]
            ages = 1 - np.sort(times).searchsorted(times, "right") / max(len(times), 1)
            for half_life in HALF_LIVES:
                weights = 0.5 ** (ages / half_life)
                totals = np.bincount(items, weights, sessions.item_count)
                self._shares.append(totals / (weights.sum() or 1))
        top = np.argsort(-self._shares[-1], kind="stable")[:MOST_POPULAR]
        self._top = with_values(NodeLists.of([top]), self._shares[-1][top])

    def read(self, contexts: Contexts) -> Reading:
        count = len(contexts.profiles.start)
        everyone = with_values(NodeLists(np.arange(count + 1), np.zeros(count, np.int32)))
        top = Product(everyone, self._top, contexts.item_count)
        sizes = np.diff(contexts.profiles.liked.first).astype(np.float64)
        return Reading(
            facts=[*map(by_item, self._shares), by_context(sizes)],
            nominees=[contexts.best_new(top, POPULAR_NOMINEES)],
        )


class Usage:
    """How an item is usually played, beside the context's latest items: an encore, say, comes late.

    The traits are its popularity, the size of its sessions, its plays in each, and its place there.
    """

    def __init__(self, sessions: Sessions, *, has_playing_order: bool) -> None:
        items, count, sizes = sessions.items, sessions.item_count, sessions.sizes
        plays, own_sizes = np.bincount(items, minlength=count), sizes.repeat(sizes)
        self._traits: list[Floats] = [
            np.log((sessions.popularity + 0.5) / max(len(sessions), 1)),
            np.bincount(items, np.log(own_sizes), count) / np.maximum(plays, 1),
            plays / np.maximum(sessions.popularity, 1),
        ]
        if has_playing_order:
            places = (NodeLists(sessions.offsets, items).places + 0.5) / own_sizes
            # Two imaginary plays in the middle keep a rare item from the ends.
            self._traits.append((np.bincount(items, places, count) + 1) / (plays + 2))

    def read(self, contexts: Contexts) -> Reading:
        latest, count, facts = contexts.weighted(0.7), len(contexts.profiles.start), []
        owners = columns_of(latest).owners
        for trait in self._traits:
            usual = np.bincount(owners, latest.value * trait[latest.column], count)
            own, theirs = by_item(trait), by_context(usual.astype(np.float64))
            facts += [own, theirs, _difference(own, theirs)]
        return Reading(facts=facts)


def _difference(first: Feature, second: Feature) -> Feature:
    return lambda candidates: first(candidates) - second(candidates)


class Repeats:
    """How lately the owner played the candidate, and in how many of their sessions."""

    def __init__(self, sessions: Sessions) -> None:
        self._items = rows_of(sessions.membership)
        self._itself = rows_of(sparse.eye_array(sessions.item_count))

    def read(self, contexts: Contexts) -> Reading:
        profiles, count = contexts.profiles, contexts.item_count
        known, own = profiles.known, profiles.sessions or NodeLists.empty(len(profiles.start))
        lately = Product(with_values(known, 1 / (1 + known.places)), self._itself, count)
        often = Product(with_values(own), self._items, count)
        best = (
            each.best(REPEAT_NOMINEES, contexts.allowed, profiles.excluded)
            for each in (lately, often)
        )
        return Reading([lately.at, often.at], nominees=list(map(columns_of, best)))
