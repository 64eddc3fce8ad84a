"""The methods that the lists are compared with. Each yields one scorer for each of its settings.

X has a row for each user or, for lists per item, for each session. A scorer takes a row of item
weights for each seed or user, and gives a row of scores, dense or sparse.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from implicit.als import AlternatingLeastSquares
from implicit.nearest_neighbours import BM25Recommender
from scipy import sparse
from threadpoolctl import threadpool_limits

from recommender.cohesion.sessions import Sessions
from recommender.tuning.evaluation.baselines import sequential_rules

Scorer = Callable[[Any], Any]
MOST_EASE_ROWS = 6_000


@dataclass(frozen=True)
class Peer:
    """`scorers` takes the plays, X and the settings wanted, or None for all that are tried.

    `decays` are tried for the weight of each of a user's plays against the next.
    """

    scorers: Callable[[Sessions, Any, str | None], Iterator[tuple[str, Scorer]]]
    decays: tuple[float, ...] = (1,)


def _by_rows(matrix: Any) -> Scorer:
    return lambda profiles: profiles @ matrix


def _sequential_rules(
    sessions: Sessions, _x: Any, only: str | None
) -> Iterator[tuple[str, Scorer]]:
    for reach in (5, 10, 20):
        distances = np.arange(1, reach + 1)
        shapes = {"1/d": 1 / distances, "linear": 1 - (distances - 1) / reach, "flat": distances**0}
        for shape, weights in shapes.items():
            if only in (None, name := f"{shape}, {reach} places"):
                yield name, _by_rows(sequential_rules(sessions, weights.tolist()))


def _bm25(_sessions: Sessions, x: Any, only: str | None) -> Iterator[tuple[str, Scorer]]:
    for k1, b in product((0.3, 1.2, 10, 100), (0, 0.3, 0.75, 1)):
        if only in (None, name := f"K1 {k1}, B {b}"):
            model = BM25Recommender(K=200, K1=k1, B=b)
            model.fit(sparse.csr_matrix(x), show_progress=False)
            yield name, _by_rows(model.similarity)


def _session_knn(_sessions: Sessions, x: Any, only: str | None) -> Iterator[tuple[str, Scorer]]:
    """Ludewig and Jannach (2018), exact. The k rows of X that are most like the profile vote.

    Likeness is the overlap, with each item weighed by log(rows / rows with it), over √size.
    """
    rarity = np.log((x.shape[0] + 1) / np.maximum(x.sum(axis=0), 1))
    holders = (x * rarity / np.sqrt(np.maximum(x.sum(axis=1), 1))[:, None]).T.tocsr()
    for k, power in product((20, 100, 500), (1, 2, 4, 8)):
        if only in (None, name := f"{k} neighbours, power {power}"):
            yield name, partial(_votes, holders, x, k, power)


def _votes(holders: Any, x: Any, k: int, power: int, profiles: Any) -> Any:
    alike = profiles @ holders
    for row in np.split(alike.data, alike.indptr[1:-1]):
        if len(row) > k:
            row[np.argpartition(row, -k)[:-k]] = 0
    alike.eliminate_zeros()
    return alike.power(power) @ x


def _als(_sessions: Sessions, x: Any, only: str | None) -> Iterator[tuple[str, Scorer]]:
    """A seed is scored both ways that implicit offers: as a user of one item, and by cosine."""
    for factors, alpha, penalty in product((32, 128), (2, 40), (1, 30)):
        name = f"{factors} factors, alpha {alpha}, penalty {penalty}"
        if only is None or only.startswith(f"{name},"):
            with threadpool_limits(1, "blas"):
                model = AlternatingLeastSquares(factors, penalty, alpha, random_state=0)
                model.fit(sparse.csr_matrix(x), show_progress=False)
            for way, score in {"folded in": _folded_in, "cosine": _by_cosine}.items():
                if only in (None, f"{name}, {way}"):
                    yield f"{name}, {way}", partial(score, model)


def _folded_in(model: Any, profiles: Any) -> Any:
    rows = sparse.csr_matrix(profiles, dtype=np.float32)
    with threadpool_limits(1, "blas"):
        users = model.recalculate_user(np.arange(rows.shape[0]), rows)
    return users @ model.item_factors.T


def _by_cosine(model: Any, profiles: Any) -> Any:
    units = model.item_factors / model.item_norms[:, None]
    return (profiles @ units).astype(np.float32) @ units.T


def _ease(_sessions: Sessions, x: Any, only: str | None) -> Iterator[tuple[str, Scorer]]:
    """Steck (2019): B = I - P / diag(P), where P = (XᵀX + λI)⁻¹.

    By Woodbury's identity λP = I - Xᵀ(XXᵀ + λI)⁻¹X, which is exact, and small with few rows.
    """
    for penalty in (10, 30, 100, 200, 400, 800, 1_600) if x.shape[0] <= MOST_EASE_ROWS else ():
        if only in (None, name := f"λ {penalty}"):
            solved = np.linalg.inv((x @ x.T).toarray() + penalty * np.eye(x.shape[0])) @ x
            yield name, partial(_ease_scores, x, solved, 1 - x.multiply(solved).sum(axis=0))


def _ease_scores(x: Any, solved: Any, diagonal: Any, profiles: Any) -> Any:
    given = profiles.toarray()
    return given - (given - (profiles @ x.T).toarray() @ solved) / diagonal


_DECAYS = (1, 0.97, 0.9, 0.7)
_ANY = {
    "BM25": Peer(_bm25),
    "ALS": Peer(_als),
    "EASE": Peer(_ease),
    "session kNN": Peer(_session_knn),
}
PER_ITEM = {"sequential rules": Peer(_sequential_rules)} | _ANY
PER_USER = _ANY
PER_USER_WITH_TIMES = _ANY | {
    "EASE": Peer(_ease, (1, 0.98, 0.95, 0.9, 0.8)),
    "session kNN": Peer(_session_knn, _DECAYS),
}
PER_SESSION = {
    "sequential rules": Peer(_sequential_rules, (0.9, 0.7)),
    "session kNN": Peer(_session_knn, _DECAYS),
}
