"""The one way from a graph to a job's lists. Those for everybody, or a group, are made here."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.groups import Groups
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.similarity import Nodes, Similarity
from recommender.lists.problem import (
    all_but,
    build_problem,
    fixed_items,
    item_scores,
    require_allowed_ends,
)
from recommender.lists.recommendations import Recommendations, spooled, tabulate
from recommender.lists.rules.index import RuleIndex
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.settings import ListSettings, PathSettings
from recommender.parallel import Progress, Workers
from recommender.paths.problem import Problem
from recommender.paths.result import RankedPath, SearchResult
from recommender.paths.search import search, shortfall
from recommender.wording import counted

LEAST_SECONDS_PER_GROUP = 0.2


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
    if settings.paths.per == "group":
        return group_lists(inputs, settings, progress, diagnose=diagnose)

    # Only now is Numba needed.
    from recommender.lists.personalised.batches import personalised_lists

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
        book.allowed["rules.rest_runs"] = all_but(resting, problem, book, len(inputs.catalogue))

    scores = item_scores(inputs, settings.scores)
    if book.names or scores is not None:
        problem = replace(problem, rules=book.rules(scores))
    lists = _search_and_fill(inputs, problem, paths, book if diagnose else None)
    lists.notes.extend(book.notes)
    return lists


def _search_and_fill(
    inputs: Inputs, problem: Problem, paths: PathSettings, suspects: Rulebook | None
) -> Recommendations:
    result = search(inputs.graph, problem, paths.algorithm, paths.limits)
    lists = as_recommendations(result, problem, paths)
    if suspects and len(result.paths) < paths.top_k:
        lists.notes.extend(diagnose_rules(inputs.graph, problem, suspects, len(result.paths)))
    if paths.fallback and not result.paths and (filled := _fallback_lists(inputs, problem)):
        lists = replace(lists, table=tabulate(filled, is_fallback=True))
        lists.notes.append(f"paths.fallback made {counted(len(filled), 'list')} instead.")
    return lists


def group_lists(
    inputs: Inputs, settings: ListSettings, progress: Progress, *, diagnose: bool
) -> Recommendations:
    """The groups share the time limit. The smallest go first, and leave what they do not need."""
    paths, catalogue = settings.paths, inputs.catalogue
    assert paths.group is not None
    book, problem = (
        compile_rules(settings.rules, catalogue, paths.item_count),
        build_problem(paths, catalogue),
    )
    require_allowed_ends(problem, book, catalogue)
    groups, needed = Groups(inputs, paths.group), fixed_items(problem, book)
    index = RuleIndex(book.rules(None), len(catalogue))

    def problem_of(own: Inputs, nodes: Nodes) -> Problem:
        rules = index.among(nodes)
        if len(resting := np.setdiff1d(own.resting[""], nodes.searchsorted(needed))):
            allowed = index.allowed[nodes]
            allowed[resting] = False
            rules = replace(rules, allowed=allowed)
        start, end = (n and int(nodes.searchsorted(n)) for n in (problem.start, problem.end))
        rules = replace(rules, scores=item_scores(own, settings.scores))
        return replace(problem, start=start, end=end, rules=rules)

    seconds_left, counts = paths.time_limit, dict[str, int]()

    def tables() -> Iterator[pa.Table]:
        nonlocal seconds_left
        for done, (key, nodes) in enumerate(groups.smallest_first()):
            counts[key] = 0
            if len(nodes) >= paths.item_count and np.isin(needed, nodes).all():
                seconds = max(seconds_left / (len(groups) - done), LEAST_SECONDS_PER_GROUP)
                own, brief = groups.inputs_of(key, nodes), paths.changed({"time_limit": seconds})
                lists = _search_and_fill(own, problem_of(own, nodes), brief, None)
                seconds_left -= lists.search_seconds
                counts[key] = len(lists.table)
                yield groups.in_whole(lists.table, key, nodes)
            progress((done + 1) / len(groups))

    table = spooled(tables())
    unserved = sorted(key for key, count in counts.items() if not count)
    notes = [] if counts else [f"No item in the graph has a {paths.group}."]
    if unserved:
        share = f"{len(unserved):,} of {counted(len(counts), 'group')}"
        notes.append(f"{share} got no list, such as {unserved[0]!r:.80}.")
    if short := sum(0 < count < paths.top_k for count in counts.values()):
        notes.append(f"{short:,} of the groups got fewer than {paths.top_k} lists.")
    if diagnose and counts and not len(table):
        largest = groups.mask_of(list(counts)[-1])
        grouped = replace(book, allowed=book.allowed | {"paths.group": largest})
        notes += diagnose_rules(inputs.graph, problem, grouped, found=0)
    figures = {"groups": len(counts), "groups_without_a_list": len(unserved)}
    return Recommendations(table, None, figures, notes + book.notes)


def _fallback_lists(inputs: Inputs, problem: Problem) -> tuple[RankedPath, ...]:
    from recommender.lists.fallback.filling import Fallback  # only now is Numba needed
    from recommender.lists.personalised.profile import NO_NODES, Profile

    return Fallback(inputs, problem).lists(Profile(NO_NODES), Similarity(inputs.graph))


def as_recommendations(
    result: SearchResult, problem: Problem, paths: PathSettings
) -> Recommendations:
    note = shortfall(result, problem, paths.algorithm, by_size=paths.size is not None)
    work = {"edge_reads": result.stats.edge_reads, "paths_built": result.stats.paths_built}
    counts = {name: count for name, count in work.items() if count}  # `auto` counts neither
    table = tabulate(result.paths)
    return Recommendations(
        table, paths.top_k, counts, [note] if note else [], result.stats.search_seconds
    )
