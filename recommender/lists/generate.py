"""The one way from a graph to a job's lists. Those for everybody are made here."""

from dataclasses import replace

import numpy as np

from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.profile import NO_NODES, Profile
from recommender.lists.personalised.similarity import Similarity
from recommender.lists.problem import all_but, build_problem, item_scores, require_allowed_ends
from recommender.lists.recommendations import OwnerLists, Recommendations, tabulate
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.settings import ListSettings, PathSettings
from recommender.parallel import Progress, Workers
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.search import search, shortfall
from recommender.wording import counted


def generate_lists(
    inputs: Inputs,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    diagnose: bool = True,
) -> Recommendations:
    """With `diagnose`, further searches find out which rules are the cause of missing lists."""
    if settings.paths.per is None:
        return overall_lists(inputs, settings, diagnose=diagnose)

    from recommender.lists.personalised.batches import (
        personalised_lists,  # only now is Numba needed
    )

    return personalised_lists(inputs, settings, workers, progress, diagnose=diagnose)


def overall_lists(
    inputs: Inputs, settings: ListSettings, *, diagnose: bool = True
) -> Recommendations:
    paths = settings.paths
    problem = build_problem(paths, inputs.catalogue)
    book = compile_rules(settings.rules, inputs.catalogue, paths.item_count)
    require_allowed_ends(problem, book, inputs.catalogue)
    if settings.rules.rest_runs:
        resting = inputs.resting.get("", np.zeros(0, np.int32))
        book.allowed["rules.rest_runs"] = all_but(resting, problem, len(inputs.catalogue))

    scores = item_scores(inputs, settings.scores)
    if book.names or scores is not None:
        problem = replace(problem, rules=book.rules(scores))
    result = search(inputs.graph, problem, paths.algorithm, paths.limits)
    lists = as_recommendations(result, problem, paths)
    if diagnose and len(result.paths) < paths.top_k:
        lists.notes.extend(diagnose_rules(inputs.graph, problem, book, found=len(result.paths)))
    if paths.fallback and not result.paths and (filled := _fallback_lists(inputs, problem)):
        lists = replace(lists, table=tabulate([OwnerLists(filled, is_fallback=True)]))
        lists.notes.append(f"paths.fallback made {counted(len(filled), 'list')} instead.")
    lists.notes.extend(book.notes)
    return lists


def _fallback_lists(inputs: Inputs, problem: Problem) -> tuple[RankedPath, ...]:
    from recommender.lists.fallback.filling import Fallback  # only now is Numba needed

    return Fallback(inputs, problem).lists(Profile(NO_NODES), Similarity(inputs.graph))


def as_recommendations(
    result: SearchResult, problem: Problem, paths: PathSettings
) -> Recommendations:
    note = shortfall(result, problem, paths.algorithm, by_size=paths.size is not None)
    work = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    counts = {name: count for name, count in work.items() if count}  # `auto` counts neither
    table = tabulate([OwnerLists(result.paths)])
    return Recommendations(table, paths.top_k, counts, [note] if note else [])
