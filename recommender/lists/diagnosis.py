"""Infeasibility diagnosis: which rules cost a job its lists, found by leaving out one at a time."""

from dataclasses import replace

from recommender.lists.rules.rulebook import Rulebook
from recommender.paths.graph import Graph
from recommender.paths.problem import Limits, Problem
from recommender.paths.search import search

_SECONDS_PER_SUSPECT = 2


def diagnose_rules(graph: Graph, problem: Problem, book: Rulebook, found: int) -> list[str]:
    """Name the rules that cost lists, by searching briefly without each."""

    def gives_more(relaxed: Problem) -> bool:
        one_more = replace(relaxed, top_k=found + 1)
        result = search(graph, one_more, "auto", Limits(_SECONDS_PER_SUSPECT))
        return len(result.paths) > found

    scores = problem.rules.scores if problem.rules else None
    if not book.names or gives_more(replace(problem, rules=book.rules(scores))):
        return []  # the search stopped short, and no rule is at fault
    suspects = [
        name
        for name in book.names
        if gives_more(replace(problem, rules=book.rules(scores, without=name)))
    ]
    if suspects:
        return [f"There would be {'more' if found else 'a list'} without {' or '.join(suspects)}."]
    if gives_more(replace(problem, rules=None)):
        return [f"The cause is these rules together: {', '.join(book.names)}."]
    return []
