"""The one road from a graph to a job's lists."""

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from recommender.lists.audiences.audience import Audience, Shared, Tally
from recommender.lists.audiences.personal import Personal
from recommender.lists.audiences.registry import audience_for
from recommender.lists.inputs import Inputs
from recommender.lists.plan import Plan, compile_plan
from recommender.lists.recommendations import Recommendations, spooled
from recommender.lists.searching.large import LargeSearches
from recommender.lists.settings import ListSettings
from recommender.lists.variety import Variety
from recommender.parallel import Progress, Workers
from recommender.wording import counted

if TYPE_CHECKING:
    from recommender.lists.ranker.fitting import Fitted
    from recommender.lists.scoring.scorer import Scorer
    from recommender.lists.tours.search import TourSearches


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
    plan = compile_plan(settings, inputs.catalogue).with_feedback(inputs)
    if settings.tour:
        return _trips(inputs, plan, workers, progress)
    audience = audience_for(settings.paths)(inputs, plan)
    variety = _variety(inputs, audience)

    if isinstance(audience, Personal):
        # Imported here, because it loads Numba, which the paper's algorithms do without.
        from recommender.lists.searching.batches import SmallSearches

        fitted = fitted or ranker_for(inputs, audience)
        scorer = _scorer(inputs, audience, fitted)
        search: SmallSearches | LargeSearches
        search = SmallSearches(inputs, audience, scorer, variety, workers)
    else:
        assert isinstance(audience, Shared)  # whose candidates are all the items of each part
        search = LargeSearches(audience, variety)

    tally = Tally()
    tables = search.lists(tally, progress)
    if settings.paths.fallback:
        tables = chain(tables, search.fallback_lists(tally))
    lists = audience.account(inputs, spooled(tables), tally, diagnose=diagnose)
    if tally.less_fresh:
        whose = f" for {counted(tally.less_fresh, audience.noun)}" if audience.noun else ""
        lists.notes.append(f"variety.renew gave way{whose}, since there are too few items.")
    if fitted:
        lists.counts.update(fitted.counts)
        lists.notes.extend([] if fitted.ranker else [fitted.note])
    lists.notes.extend([*plan.book.notes, *plan.unknown_edge_costs(inputs.graph)])
    return lists


def _trips(inputs: Inputs, plan: Plan, workers: Workers, progress: Progress) -> Recommendations:
    search, tally = tour_searches(inputs, plan), Tally()
    lists = search.account(spooled(search.lists(workers, tally, progress)), tally)
    lists.notes.extend(plan.book.notes)
    return lists


def tour_searches(inputs: Inputs, plan: Plan) -> "TourSearches":
    """Making it checks all that the trips need of the inputs."""
    from recommender.lists.tours.search import TourSearches
    from recommender.lists.tours.travellers import with_starts_as_seeds

    paths, tour = plan.settings.paths, plan.settings.tour
    if paths.per == "item" and tour and tour.start:
        inputs = with_starts_as_seeds(inputs, tour.start)
    audience = audience_for(paths)(inputs, plan)
    scorer = _scorer(inputs, audience, None) if isinstance(audience, Personal) else None
    return TourSearches(inputs, plan, audience, scorer)


def ranker_for(inputs: Inputs, audience: Personal) -> "Fitted | None":
    """None unless the job asks for one."""
    if not audience.plan.settings.scores.ranker:
        return None
    from recommender.lists.ranker.fitting import fit_ranker

    return fit_ranker(inputs, audience)


def _scorer(inputs: Inputs, audience: Personal, fitted: "Fitted | None") -> "Scorer":
    from recommender.lists.scoring.adjusted import WithFeatured, WithFeedback
    from recommender.lists.scoring.closeness import Closeness

    plan, weight = audience.plan, audience.plan.settings.scores.closeness
    scorer: Scorer = Closeness(
        plan.book.allowed_items(len(inputs.catalogue)), audience.taste, weight
    )
    if fitted and fitted.ranker:
        scorer = replace(fitted.ranker, weight=weight)
    if plan.settings.paths.own_share:
        scorer = WithFeatured(scorer)
    return WithFeedback(scorer, plan.feedback) if plan.feedback else scorer


def _variety(inputs: Inputs, audience: Audience) -> Variety | None:
    settings = audience.plan.settings
    if not settings.variety.renew or inputs.earlier is None:
        return None
    owners, size = audience.owner_keys(np.arange(len(audience))), settings.paths.sizes[0]
    return Variety(inputs.earlier, owners, inputs.catalogue.keys, settings.variety.renew, size)
