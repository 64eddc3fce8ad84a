"""The best lists of the whole graph, which have no owner."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.lists.audiences.audience import Members, Part, Shared, Tally
from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.inputs import Inputs
from recommender.lists.plan import Plan
from recommender.lists.profiles import NO_NODES
from recommender.lists.recommendations import Recommendations, from_search
from recommender.lists.similarity import Nodes
from recommender.wording import counted


class Everyone(Shared):
    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        count = len(inputs.catalogue)
        if plan.settings.rules.rest_runs:
            plan = plan.leaving_out("rules.rest_runs", inputs.resting.get("", NO_NODES), count)
        super().__init__(inputs, plan)
        self._whole = Part(inputs, plan.problem(inputs), np.arange(count, dtype=np.int32))

    def __len__(self) -> int:
        return 1

    def keys(self, members: Members) -> tuple[pa.Array, ...]:
        return ()

    def items_of(self, member: int) -> Nodes:
        return self._whole.nodes

    def part(self, member: int) -> Part:
        return self._whole

    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        assert tally.result is not None
        problem, found = self._whole.problem, len(tally.result.paths)
        searched = from_search(tally.result, problem, self.plan.settings.paths)
        if diagnose and found < problem.top_k:
            searched.notes.extend(diagnose_rules(inputs.graph, problem, self.plan.book, found))
        if len(lists) > found:
            searched.notes.append(f"paths.fallback made {counted(len(lists), 'list')} instead.")
        return replace(searched, table=lists)
