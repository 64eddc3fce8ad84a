"""Lists of what a user's own plays are close to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from recommender.errors import InputError
from recommender.lists.inputs import Inputs, require_users
from recommender.lists.personalised.profile import NO_NODES, Profile, strongest
from recommender.lists.personalised.similarity import Nodes, Similarity
from recommender.lists.rules.rulebook import Rulebook, whole_share
from recommender.lists.settings import ListSettings


class Users:
    """An item's closeness to a user is the sum of its edges to the items that they last played.

    The i-th latest of those, from 0, counts `personal.decay`^i.
    """

    def __init__(self, inputs: Inputs, settings: ListSettings, book: Rulebook) -> None:
        history, personal = require_users(inputs.history), settings.personal
        if personal.skip_recent and history.sessions.times is None:
            raise InputError("personal.skip_recent needs plays with times, and these have none.")
        keys = history.user_keys if inputs.audience is None else inputs.audience
        self.keys: list[str] = keys.to_pylist()
        self._numbers = pc.index_in(keys, history.user_keys).to_numpy()
        self._history = history
        self._resting = inputs.resting
        self._allowed = book.allowed_items(len(inputs.catalogue))
        self._memory, self._decay = personal.memory, personal.decay
        self._recent_from = (
            inputs.now - np.timedelta64(personal.skip_recent) if personal.skip_recent else None
        )
        self._most_known = whole_share(1 - personal.new_share, settings.paths.item_count)
        self._new_candidates = settings.paths.candidates
        self._known_candidates = whole_share(1 - personal.new_share, settings.paths.candidates)

    def bare_profile(self, member: int) -> Profile:
        known, recent = self._plays(self._numbers[member])
        excluded = np.union1d(recent, self._resting.get(self.keys[member], NO_NODES))
        return Profile(excluded, known=known, most_known=self._most_known)

    def profiles(self, members: range, similarity: Similarity) -> Iterator[Profile | str]:
        bare_profiles = [self.bare_profile(member) for member in members]
        latest = [bare.known[: self._memory] for bare in bare_profiles]
        affinities = similarity.affinities(latest, self._decay)
        for bare, plays, (items, affinity) in zip(bare_profiles, latest, affinities, strict=True):
            usable = self._allowed[items] & ~np.isin(items, bare.excluded)
            is_known = np.isin(items, bare.known)
            chosen = np.zeros(len(items), np.bool_)
            chosen[strongest(affinity, usable & ~is_known, self._new_candidates)] = True
            chosen[strongest(affinity, usable & is_known, self._known_candidates)] = True
            best = strongest(affinity, chosen, len(items))
            if not len(best):
                yield "with plays that lead to no item that may be listed"
                continue
            # The closest item is worth a typical best edge, so `scores.closeness` means the same
            # for users with few plays and with many.
            scale = _mean_best_edge(plays, similarity) / affinity[best[0]]
            yield replace(bare, near=items[best], closeness=affinity[best] * scale)

    def _plays(self, user: int) -> tuple[Nodes, Nodes]:
        """The items that the user has played, latest first, and those that are too recent."""
        items, times = self._history.plays_of(user)
        recent = NO_NODES
        if times is not None and self._recent_from is not None:
            recent = items[times >= self._recent_from]
        distinct, place = np.unique(items[::-1], return_index=True)
        return distinct[np.argsort(place)], recent


def _mean_best_edge(nodes: Nodes, similarity: Similarity) -> float:
    rows = (similarity.neighbours(node)[1] for node in nodes)
    return float(np.mean([weights.max() for weights in rows if len(weights)]))
