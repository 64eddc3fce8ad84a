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
    audience = audience_for(settings.paths)(inputs, plan)

    if isinstance(audience, Personal):
        # Imported here, because they load Numba, which the paper's algorithms do without.
        from recommender.lists.scoring.closeness import Closeness
        from recommender.lists.searching.batches import SmallSearches

        fitted, weight = fitted or ranker_for(inputs, audience), settings.scores.closeness
        if fitted and fitted.ranker:
            scorer: Scorer = replace(fitted.ranker, weight=weight)
        else:
            scorer = Closeness(
                plan.book.allowed_items(len(inputs.catalogue)), audience.taste, weight
            )
        search: SmallSearches | LargeSearches = SmallSearches(inputs, audience, scorer, workers)
    else:
        assert isinstance(audience, Shared)  # whose candidates are all the items of each part
        search = LargeSearches(audience)

    tally = Tally()
    tables = search.lists(tally, progress)
    if settings.paths.fallback:
        tables = chain(tables, search.fallback_lists(tally))
    lists = audience.account(inputs, spooled(tables), tally, diagnose=diagnose)
    if fitted:
        lists.counts.update(fitted.counts)
        lists.notes.extend([] if fitted.ranker else [fitted.note])
    lists.notes.extend([*plan.book.notes, *plan.unknown_edge_costs(inputs.graph)])
    return lists


def ranker_for(inputs: Inputs, audience: Personal) -> "Fitted | None":
    """None unless the job asks for one."""
    if not audience.plan.settings.scores.ranker:
        return None
    from recommender.lists.ranker.fitting import fit_ranker

    return fit_ranker(inputs, audience)
