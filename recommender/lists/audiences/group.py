"""Lists for each value of an attribute, from the items that have it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.lists.audiences.audience import Members, Part, Shared, Tally
from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.inputs import Inputs
from recommender.lists.labels import written_groups
from recommender.lists.plan import Plan, item_scores
from recommender.lists.recommendations import Recommendations
from recommender.lists.rules.index import RuleIndex
from recommender.lists.settings import PathSettings
from recommender.lists.similarity import Nodes
from recommender.paths.graph import Graph
from recommender.paths.rules import Rules
from recommender.wording import counted


class Groups(Shared):
    """Values count as they are written. An item with several is in the group of each.

    The smallest groups come first, so that they leave the time that they do not need.
    """

    noun = "group"
    owner_columns = ("group_key",)
    needs_items = True
    least_seconds = 0.2

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        self._keys, self._nodes = written_groups(inputs.catalogue, plan.settings.paths.group or "")
        self._inputs, self._popularity, graph = inputs, inputs.popularity, inputs.graph
        self._rules = RuleIndex(plan.problem(inputs).rules or Rules(), len(inputs.catalogue))
        # Entries number the edges from 1, since a weight may be 0.
        entries = np.arange(1, graph.edge_count + 1), (graph.sources, graph.targets)
        self._edges = sparse.csr_array(entries, (graph.node_count,) * 2)

    @classmethod
    def check_paths(cls, paths: PathSettings) -> None:
        if (paths.per == "group") != (paths.group is not None):
            raise ValueError('per = "group" and group, the attribute to group by, need each other')

    def __len__(self) -> int:
        return len(self._keys)

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        return (self._keys.take(members),)

    def items_of(self, member: int) -> Nodes:
        return self._nodes[member]

    def part(self, member: int) -> Part | None:
        nodes, bare, fixed = self._nodes[member], self.plan.bare, self.plan.fixed_items
        if len(nodes) <= bare.lengths[0] or not np.isin(fixed, nodes).all():
            return None
        own = self._inputs_of(nodes)
        rules = replace(
            self._rules.among(nodes), scores=item_scores(own, self.plan.settings.scores)
        )
        resting = np.setdiff1d(self._inputs.resting.get(self._keys[member].as_py(), ()), fixed)
        if (is_resting := np.isin(nodes, resting)).any():
            rules = replace(rules, allowed=self._rules.allowed[nodes] & ~is_resting)
        start, end = (n and int(nodes.searchsorted(n)) for n in (bare.start, bare.end))
        return Part(own, replace(bare, start=start, end=end, rules=rules), nodes)

    def _inputs_of(self, nodes: Nodes) -> Inputs:
        """With the items numbered by their place in the ascending `nodes`."""
        graph, catalogue = self._inputs.graph, self._inputs.catalogue
        rows, is_private = self._edges[nodes].tocoo(), self._inputs.is_private
        targets = nodes[:-1].searchsorted(rows.col)
        inside = nodes[targets] == rows.col
        sources, targets = (ends[inside].astype(np.int32) for ends in (rows.row, targets))
        edges = rows.data[inside] - 1
        columns = {name: column[edges] for name, column in graph.columns.items()}
        return Inputs(
            Graph(len(nodes), sources, targets, graph.weights[edges], graph.directed, columns),
            Catalogue(catalogue.table.take(nodes), whole=catalogue.whole or catalogue),
            given_popularity=self._popularity[nodes],
            is_private=None if is_private is None else is_private[nodes],
        )

    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        paths, book = self.plan.settings.paths, self.plan.book
        unserved = sorted(self._keys.take(tally.all_unserved).to_pylist())
        notes = [] if len(self) else [f"No item in the graph has a {paths.group}."]
        if unserved:
            share = f"{len(unserved):,} of {counted(len(self), 'group')}"
            notes.append(f"{share} got no list, such as {unserved[0]!r:.80}.")
        list_counts = np.asarray(pc.value_counts(lists["group_key"]).field("counts"))
        if short := np.count_nonzero(list_counts < paths.top_k):
            notes.append(f"{short:,} of the groups got fewer than {paths.top_k} lists.")
        if diagnose and len(self) and not len(lists):
            largest = np.isin(np.arange(len(inputs.catalogue)), self._nodes[-1])
            grouped = replace(book, allowed=book.allowed | {"paths.group": largest})
            notes += diagnose_rules(inputs.graph, self.plan.bare, grouped, found=0)
        counts = {"groups": len(self), "groups_without_a_list": len(unserved)}
        return Recommendations(lists, None, counts, notes)
