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
from recommender.paths.problem import Problem
from recommender.paths.result import SearchResult
from recommender.paths.search import search, shortfall


def overall_lists(material: Material, settings: ListSettings) -> Recommendations:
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
    if len(result.paths) < paths.top_k:
        lists.notes.extend(blame_rules(material.graph, problem, book, found=len(result.paths)))
    lists.notes.extend(book.notes)
    return lists


def as_recommendations(
    result: SearchResult, problem: Problem, paths: PathSettings
) -> Recommendations:
    note = shortfall(result, problem, paths.algorithm)
    work = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    counts = {name: count for name, count in work.items() if count}  # `auto` counts neither
    table = tabulate([Ranking(result.paths)])
    return Recommendations(table, paths.top_k, counts, [note] if note else [])
