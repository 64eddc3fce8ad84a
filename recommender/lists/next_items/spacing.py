"""`rules.spacing` and `distinct_by` in an answer of `next_items`, as its SQL applies them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, pairwise
from math import inf
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.rules.groups import cap_duplicates, cap_per_value
from recommender.lists.rules.settings import RuleSettings

MOST_POOLED = 5_000  # items that an answer is chosen from; the SQL function holds the same
VERSIONS = 0  # the gap that marks a group of `distinct_by`


@dataclass(frozen=True, eq=False)
class Spacing:
    """`members` is items by groups. Between two of group g lie at least `gaps[g]` other items."""

    members: sparse.csr_array[np.bool_]
    gaps: NDArray[np.int32]

    @classmethod
    def of(cls, rules: RuleSettings, catalogue: Catalogue) -> Self:
        # A limit of 0 keeps an artist who has one song, which `repeats` could play twice running.
        parts = [
            (cap_per_value(catalogue, name, 0, asked_by="rules.spacing"), gap)
            for name, gap in rules.spacing.items()
        ]
        if rules.distinct_by:
            parts.append((cap_duplicates(catalogue, rules.distinct_by), VERSIONS))
        blocks, gaps = [sparse.csr_array((len(catalogue), 0), dtype=np.bool_)], list[int]()
        for caps, gap in parts:
            entries = np.ones(len(caps.nodes), np.bool_), (caps.nodes, caps.groups)
            blocks.append(sparse.csr_array(entries, (len(catalogue), len(caps.limits))))
            gaps += [gap] * len(caps.limits)
        return cls(sparse.hstack(blocks, format="csr"), np.array(gaps, np.int32))

    @cached_property
    def _groups(self) -> list[list[tuple[int, int]]]:
        groups, bounds = self.members.indices, self.members.indptr.tolist()
        pairs = list(zip(groups.tolist(), self.gaps[groups].tolist(), strict=True))
        return [pairs[start:stop] for start, stop in pairwise(bounds)]

    def choose(self, ranked: Iterable[int], played: list[int], count: int) -> list[int]:
        """Each place takes the best item that fits there. The answer ends where none does."""
        groups, closed_until, versions_played = self._groups, dict[int, float](), set[int]()
        for place, item in enumerate(played, 1 - len(played)):
            for group, gap in groups[item]:
                if gap == VERSIONS:
                    versions_played.add(group)
                else:
                    closed_until[group] = place + gap
        replays, waiting, chosen = set(played), list[int](), list[int]()
        unseen = (
            item
            for item in islice(ranked, MOST_POOLED)
            if item in replays or all(group not in versions_played for group, _ in groups[item])
        )
        for place in range(1, count + 1):
            for index, item in enumerate(chain(waiting, unseen)):
                if all(closed_until.get(group, 0) < place for group, _ in groups[item]):
                    del waiting[index : index + 1]
                    break
                if index == len(waiting):
                    waiting.append(item)
            else:
                break
            chosen.append(item)
            for group, gap in groups[item]:
                closed_until[group] = inf if gap == VERSIONS else place + gap
        return chosen
