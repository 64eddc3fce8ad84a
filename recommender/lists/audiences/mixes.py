"""The parts of a user's taste, for `personal.mixes`, and what to call the mix of each."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.cohesion.sessions import Sessions
from recommender.lists.factors import Factors, item_factors, normalised
from recommender.lists.profiles import Profiles
from recommender.lists.rules.groups import artist_attributes
from recommender.lists.rules.matching import is_placeholder, match_key, tidy, written_values
from recommender.paths.node_lists import NodeLists

MOST_ITEMS = 1_000  # of a user's, to place the parts by
MOST_STARTS = 40
ROUNDS = 4
SESSION_PULL = 2
LEADING_ARTISTS = 3


class Mixer:
    """Spherical k-means on the factors of each user's items, weighted by their sessions with it."""

    def __init__(self, sessions: Sessions, count: int) -> None:
        self._directions, self._sessions = normalised(item_factors(sessions)), sessions
        self._count = count

    def parts(self, profiles: Profiles) -> list[NodeLists]:
        """The liked items of each part, in their order. A user's largest part comes first."""
        liked, own = profiles.liked, profiles.sessions
        assert own is not None
        found = np.zeros(len(liked.node), np.int64)
        for user in np.flatnonzero(liked.sizes).tolist():
            items, entries = liked.at(user), slice(*liked.first[user : user + 2])
            sessions: Any = self._sessions.membership[own.at(user)].astype(np.float32)
            # Songs that the user plays together belong together, also if few others know them.
            visits = sessions[:, items].T
            company = normalised(visits @ normalised(sessions @ self._directions))
            vectors = normalised(self._directions[items] + SESSION_PULL * company)
            weights = np.sqrt(np.maximum(visits.sum(axis=1), 1))  # A like may have no session.
            found[entries] = _clusters(vectors, weights, self._count)
        return [liked.keeping(found == part) for part in range(self._count)]


def _clusters(vectors: Factors, weights: NDArray[np.floating], count: int) -> NDArray[np.int64]:
    """Each vector's cluster, numbered from the heaviest."""
    chosen = np.argsort(-weights, kind="stable")[:MOST_ITEMS]
    sample, weights = vectors[chosen], weights[chosen]
    # Each first centre is the one of a few items that brings the rest the nearest to a centre.
    starts = sample[:: -(-len(sample) // MOST_STARTS)]
    cosines, nearest, first = _dots(starts, sample), np.full(len(sample), -1, np.float32), []
    for _ in range(min(count, len(starts))):
        first.append(int(np.argmax((np.maximum(cosines, nearest) * weights).sum(axis=1))))
        nearest = np.maximum(nearest, cosines[first[-1]])
    centres = starts[first]
    for _ in range(ROUNDS):
        members = (np.argmax(_dots(sample, centres), axis=1) == np.c_[: len(centres)]) * weights
        centres = normalised(_dots(members, sample.T))
    heaviest_first = np.argsort(-members.sum(axis=1), kind="stable")
    return np.asarray(np.argmax(_dots(vectors, centres[heaviest_first]), axis=1))


def _dots(first: Any, second: Any) -> Any:
    """Of all pairs of rows. BLAS would start threads in every worker, and be slower for it."""
    return np.einsum("ik,jk->ij", first, second)


def leading_artists(lists: pa.ChunkedArray, catalogue: Catalogue) -> Any:
    """For each list of nodes, the artists with the most items in it, and then the earliest."""
    names = artist_attributes(catalogue)
    if not names:
        return pa.nulls(len(lists), pa.string())

    def lead(value: object) -> str | None:
        return next(filter(_is_a_name, sorted(written_values(value))), None)

    artists = catalogue.mapped(names[0], lead, pa.string(), asked_by="").to_pylist()

    def label(nodes: list[int]) -> str | None:
        counts = Counter(filter(None, map(artists.__getitem__, nodes)))
        return ", ".join(name for name, _ in counts.most_common(LEADING_ARTISTS)) or None

    labels = [pa.array(map(label, part.to_pylist()), pa.string()) for part in lists.chunks]
    return pa.chunked_array(labels, pa.string())


def _is_a_name(text: str) -> bool:
    return bool(text.strip("-? ")) and not is_placeholder(match_key(tidy(text)))
