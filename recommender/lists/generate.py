"""The one road from a graph to a job's lists."""

from itertools import chain

from recommender.lists.audiences.audience import Shared, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.inputs import Inputs
from recommender.lists.plan import compile_plan
from recommender.lists.recommendations import Recommendations, spooled
from recommender.lists.searching.large import LargeSearches
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, Workers


def generate_lists(
    inputs: Inputs,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    diagnose: bool = True,
) -> Recommendations:
    """With `diagnose`, further searches find out which rules are the cause of missing lists."""
    plan = compile_plan(settings, inputs.catalogue)
    audience = audience_for(settings.paths)(inputs, plan)

    if isinstance(audience, Personal):
        # Imported here, because they load Numba, which the paper's algorithms do without.
        from recommender.lists.scoring.closeness import Closeness
        from recommender.lists.searching.batches import SmallSearches

        allowed = plan.book.allowed_items(len(inputs.catalogue))
        scorer = Closeness(allowed, audience.taste, settings.scores.closeness)
        search: SmallSearches | LargeSearches = SmallSearches(inputs, audience, scorer, workers)
    else:
        assert isinstance(audience, Shared)  # whose candidates are all the items of each part
        search = LargeSearches(audience)

    tally = Tally()
    tables = search.lists(tally, progress)
    if settings.paths.fallback:
        tables = chain(tables, search.fallback_lists(tally))
    lists = audience.account(inputs, spooled(tables), tally, diagnose=diagnose)
    lists.notes.extend([*plan.book.notes, *plan.unknown_edge_costs(inputs.graph)])
    return lists
