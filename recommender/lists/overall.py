"""Lists that are for everybody: the best paths of the whole graph, under the rules."""

from dataclasses import replace

import numpy as np

from recommender.lists.blame import blame_rules
from recommender.lists.material import Material
from recommender.lists.posing import all_but, pose, require_allowed_ends
from recommender.lists.recommendations import Ranking, Recommendations, tabulate
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.scores import item_scores
from recommender.lists.settings import ListSettings, PathSettings
from recommender.lists.tailored.similarity import Similarity
from recommender.lists.tailored.taste import NO_NODES, Taste
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.search import search, shortfall
from recommender.wording import counted


def overall_lists(
    material: Material, settings: ListSettings, *, blames: bool = True
) -> Recommendations:
    paths = settings.paths
    problem = pose(paths, material.catalogue)
    book = compile_rules(settings.rules, material.catalogue, paths.item_count)
    require_allowed_ends(problem, book, material.catalogue)
    if settings.rules.rest_runs:
        resting = material.resting.get("", np.zeros(0, np.int32))
        book.allowed["rules.rest_runs"] = all_but(resting, problem, len(material.catalogue))

    scores = item_scores(material, settings.scores)
    if book.names or scores is not None:
        problem = replace(problem, rules=book.rules(scores))
    result = search(material.graph, problem, paths.algorithm, paths.limits)
    lists = as_recommendations(result, problem, paths)
    if blames and len(result.paths) < paths.top_k:
        lists.notes.extend(blame_rules(material.graph, problem, book, found=len(result.paths)))
    if paths.fallback and not result.paths and (filled := _fallback_lists(material, problem)):
        lists = replace(lists, table=tabulate([Ranking(filled, is_fallback=True)]))
        lists.notes.append(f"paths.fallback made {counted(len(filled), 'list')} instead.")
    lists.notes.extend(book.notes)
    return lists


def _fallback_lists(material: Material, problem: Problem) -> tuple[RankedPath, ...]:
    from recommender.lists.fallback.filling import Fallback  # only now is Numba needed

    return Fallback(material, problem).lists(Taste(NO_NODES), Similarity(material.graph))


def as_recommendations(
    result: SearchResult, problem: Problem, paths: PathSettings
) -> Recommendations:
    note = shortfall(result, problem, paths.algorithm, by_size=paths.size is not None)
    work = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    counts = {name: count for name, count in work.items() if count}  # `auto` counts neither
    table = tabulate([Ranking(result.paths)])
    return Recommendations(table, paths.top_k, counts, [note] if note else [])
