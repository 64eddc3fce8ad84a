"""A radio for each value of an attribute: an artist's own songs, among those close to them."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from recommender.lists.audiences.audience import Members, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.inputs import Inputs
from recommender.lists.labels import written_groups
from recommender.lists.plan import Plan
from recommender.lists.profiles import Profiles, Taste
from recommender.lists.recommendations import Recommendations
from recommender.lists.rules.index import RuleIndex
from recommender.lists.settings import PathSettings
from recommender.paths.node_lists import ANYWHERE, NodeLists
from recommender.paths.rules import whole_share

MEMORY, DECAY = 30, 0.9  # The group's most played items are its taste.


class GroupRadios(Personal):
    """The groups of `paths.group`, with `paths.own_share`.

    A group with too few items, or of which the rules allow too few in a list, gets all that fit.
    """

    noun = "group"
    owner_columns = ("group_key",)
    needs_items = reads_plays = True
    has_trials = False
    joins_candidates = True  # A rare artist's songs are nobody's nearest neighbours.

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        paths, popularity = plan.settings.paths, inputs.popularity
        self._keys, groups = written_groups(inputs.catalogue, paths.group or "")
        groups = [own[np.argsort(-popularity[own], kind="stable")] for own in groups]
        self._other_share = 1 - (paths.own_share or 0)
        self._needed = paths.sizes[-1] - whole_share(self._other_share, paths.sizes[-1])
        index = RuleIndex(plan.book.rules(None), len(inputs.catalogue))
        offered = index.allowed if inputs.is_private is None else index.allowed & ~inputs.is_private
        fitting = (islice(index.within_caps(own[offered[own]]), self._needed) for own in groups)
        self._own = NodeLists.of(groups)
        self._featured = NodeLists.of([np.fromiter(own, np.int32) for own in fitting])
        self.taste = Taste(paths.candidates, 0, MEMORY, DECAY, is_scaled=True)

    @classmethod
    def check_paths(cls, paths: PathSettings) -> None:
        if paths.own_share and paths.per != "group":
            raise ValueError('own_share needs per = "group"')

    def __len__(self) -> int:
        return len(self._keys)

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        return (self._keys.take(members),)

    def _profiles(self, members: Members) -> Profiles:
        own, featured = self._own.take(members), self._featured.take(members)
        anywhere, nothing = np.full(len(members), ANYWHERE, np.int32), NodeLists.empty(len(members))
        refusals = {"with no item of their own that may be listed": featured.sizes == 0}
        return Profiles(
            anywhere, own, own, nothing, nothing, self._other_share, refusals, featured=featured
        )

    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        found, sizes = (
            super().account(inputs, lists, tally, diagnose=diagnose),
            self._featured.sizes,
        )
        few = int(np.count_nonzero((sizes > 0) & (sizes < self._needed)))
        if few and sizes.max() < self._needed:
            found.notes.append(
                f"paths.own_share asks for {self._needed} items, but no group has more than"
                f" {sizes.max()} that the rules allow in one list."
            )
        return replace(found, counts=found.counts | {"groups_with_fewer_own_items": few})
