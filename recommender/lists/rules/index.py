"""Rules looked up by item, for code that works on a few items at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from recommender.paths.rules import Caps, Rules


class RuleIndex:
    """The groups of all caps are numbered together: group `g` has `limits[g]` and `gaps[g]`."""

    def __init__(self, rules: Rules, item_count: int) -> None:
        self.rules = rules
        self.allowed = np.ones(item_count, np.bool_) if rules.allowed is None else rules.allowed
        self.limits = np.concatenate([np.zeros(0, np.int32), *(caps.limits for caps in rules.caps)])
        gaps = (0 * caps.limits if caps.gaps is None else caps.gaps for caps in rules.caps)
        self.gaps = np.concatenate([np.zeros(0, np.int32), *gaps])
        members = [sparse.csr_array((item_count, 0), dtype=np.bool_)] + [
            sparse.csr_array(
                (np.ones(len(caps.nodes), np.bool_), (caps.nodes, caps.groups)),
                shape=(item_count, len(caps.limits)),
            )
            for caps in rules.caps
        ]
        self._members = sparse.hstack(members, format="csr")

    def groups_of(self, node: int) -> list[int]:
        first = self._members.indptr
        return list(self._members.indices[first[node] : first[node + 1]].tolist())

    def within_caps(self, nodes: Iterable[int], lists: int = 1) -> Iterator[int]:
        """The nodes, less each that finds a group of its own full enough for `lists` lists."""
        taken = Counter[int]()
        for node in nodes:
            groups = self.groups_of(node)
            if all(taken[group] < lists * int(self.limits[group]) for group in groups):
                taken.update(groups)
                yield node

    def among(self, nodes: NDArray[np.int32]) -> Rules:
        """The rules for `nodes`, numbered by their place, in time that does not grow with the rest.

        Groups that have too few of these nodes to matter are left out.
        """
        rules, (places, groups) = self.rules, self._members[nodes].nonzero()
        _, cell, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        matters = sizes[cell] > np.where(self.gaps[groups] > 0, 1, self.limits[groups])
        kept, numbers = np.unique(groups[matters], return_inverse=True)
        caps = Caps(places[matters], numbers, self.limits[kept], self.gaps[kept])
        return Rules(
            allowed=None if rules.allowed is None else rules.allowed[nodes],
            caps=(caps,) if len(kept) else (),
            budgets=tuple(replace(budget, costs=budget.costs[nodes]) for budget in rules.budgets),
            max_shared=rules.max_shared,
            required=tuple(np.flatnonzero(np.isin(nodes, rules.required)).tolist()),
            classes=None if rules.classes is None else rules.classes[nodes],
            discount=rules.discount,
            arc=rules.arc and replace(rules.arc, values=rules.arc.values[nodes]),
        )
