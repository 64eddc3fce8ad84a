"""The one road from a graph to a job's lists."""

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from recommender.lists.audiences.audience import Shared, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.inputs import Inputs
from recommender.lists.plan import compile_plan
from recommender.lists.recommendations import Recommendations, spooled
from recommender.lists.searching.large import LargeSearches
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, Workers

if TYPE_CHECKING:
    from recommender.lists.ranker.fitting import Fitted
    from recommender.lists.scoring.scorer import Scorer


def generate_lists(
    inputs: Inputs,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    diagnose: bool = True,
    fitted: "Fitted | None" = None,
) -> Recommendations:
    """With `diagnose`, further searches find out which rules are the cause of missing lists.

    `fitted` is the job's ranker, from a caller who has fitted it to these inputs already.
    """
    plan = compile_plan(settings, inputs.catalogue)
    audience, notes = audience_for(settings.paths)(inputs, plan), list[str]()

    if isinstance(audience, Personal):
        # Imported here, because it loads Numba, which the paper's algorithms do without.
        from recommender.lists.searching.batches import SmallSearches

        scorer, notes = _scorer(inputs, audience, fitted)
        search: SmallSearches | LargeSearches = SmallSearches(inputs, audience, scorer, workers)
    else:
        assert isinstance(audience, Shared)  # whose candidates are all the items of each part
        search = LargeSearches(audience)

    tally = Tally()
    tables = search.lists(tally, progress)
    if settings.paths.fallback:
        tables = chain(tables, search.fallback_lists(tally))
    lists = audience.account(inputs, spooled(tables), tally, diagnose=diagnose)
    lists.notes.extend([*notes, *plan.book.notes, *plan.unknown_edge_costs(inputs.graph)])
    return lists


def _scorer(
    inputs: Inputs, audience: Personal, fitted: "Fitted | None"
) -> tuple["Scorer", list[str]]:
    """The ranker if the job asks for it and it wins, or else plain closeness; and a note on it."""
    from recommender.lists.scoring.closeness import Closeness

    scores, notes = audience.plan.settings.scores, []
    if scores.ranker:
        from recommender.lists.ranker.fitting import fit_ranker

        ranker, note = fitted or fit_ranker(inputs, audience)
        if ranker:
            return replace(ranker, weight=scores.closeness), [note]
        notes.append(note)
    allowed = audience.plan.book.allowed_items(len(inputs.catalogue))
    return Closeness(allowed, audience.taste, scores.closeness), notes
