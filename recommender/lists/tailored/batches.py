"""Make the lists of all seeds or users in batches, and account for those that got none."""

import math
from collections import Counter
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.blame import blame_rules
from recommender.lists.fallback.filling import Fallback
from recommender.lists.material import Material
from recommender.lists.posing import all_but, pose, require_allowed_ends
from recommender.lists.recommendations import Recommendations, tabulate
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.scores import item_scores
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.seeds import Seeds
from recommender.lists.tailored.tailor import NONE_EXISTS, NONE_FOUND, Filler, Tailor
from recommender.lists.tailored.taste import Audience, Taste
from recommender.lists.tailored.users import Users
from recommender.parallel import Progress, Workers
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Caps

BATCH_SIZE = 200

Members = TypeVar("Members", range, list[int])


def tailored_lists(
    material: Material,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    blames: bool = True,
) -> Recommendations:
    paths, catalogue = settings.paths, material.catalogue
    book = compile_rules(settings.rules, catalogue, paths.item_count)
    problem = replace(
        pose(paths, catalogue), rules=book.rules(item_scores(material, settings.scores))
    )
    require_allowed_ends(problem, book, catalogue)
    _require_addable(material.graph, settings)
    audience = audience_of(material, settings, book)

    everyone = range(len(audience.keys))
    tasks, batches = in_batches(everyone), []
    for batch in workers(Tailor(material.graph, problem, audience, settings), tasks):
        batches.append(batch)
        progress(len(batches) / len(tasks))
    tables = [tabulate([]), *(batch.lists for batch in batches)]
    unserved = {member: why for batch in batches for member, why in batch.unserved.items()}
    filled: dict[int, str] = {}
    if paths.fallback and unserved:
        filler = Filler(material.graph, Fallback(material, problem), audience)
        filled, unserved = unserved, {}
        for lists, left in workers(filler, in_batches(list(filled))):
            tables.append(lists)
            unserved.update((member, filled.pop(member)) for member in left)
    table = pa.concat_tables(tables)

    noun = "seeds" if paths.per == "item" else "users"
    outcomes = {"a fallback list": filled, "no list": unserved}
    notes = [_explain(who, got, audience, noun) for got, who in outcomes.items() if who]
    if not everyone:
        notes.append(f"There are no {noun} to make lists for.")
    if short := sum(batch.short for batch in batches):
        notes.append(f"{short:,} of the {noun} got fewer than {paths.top_k} lists.")
    examples = _examples(unserved)
    searched = examples.get(NONE_EXISTS, examples.get(NONE_FOUND))
    if blames and not len(table) and searched is not None:
        notes += _blame(material.graph, problem, book, audience.bare_taste(searched), settings)

    counts = {noun: len(everyone), f"{noun}_without_a_list": len(unserved)}
    asked_for = paths.seeds and paths.seeds * paths.top_k
    return Recommendations(table, asked_for, counts, notes + book.notes)


def in_batches(members: Members) -> list[Members]:
    return [members[start : start + BATCH_SIZE] for start in range(0, len(members), BATCH_SIZE)]


def audience_of(material: Material, settings: ListSettings, book: Rulebook) -> Audience:
    if settings.paths.per == "user":
        return Users(material, settings, book)
    return Seeds(material, settings.paths, book)


def _require_addable(graph: Graph, settings: ListSettings) -> None:
    heaviest = float(graph.weights.max(initial=0))
    if not math.isfinite(heaviest * (1 + settings.scores.closeness) * settings.paths.item_count):
        raise InputError(f"Weights as large as {heaviest:g} cannot be added up. Scale them down.")


def _explain(reasons: dict[int, str], outcome: str, audience: Audience, noun: str) -> str:
    # Users' keys stay out of the notes, where erasing a user would not find them.
    examples = _examples(reasons) if noun == "seeds" else {}
    parts = (
        f"{count:,} {why}"
        + (f" (such as {audience.keys[examples[why]]!r})" if why in examples else "")
        for why, count in Counter(reasons.values()).most_common()
    )
    return f"{len(reasons):,} of {len(audience.keys):,} {noun} got {outcome}: {'; '.join(parts)}."


def _examples(reasons: dict[int, str]) -> dict[str, int]:
    """The first member for each reason."""
    return {why: member for member, why in reversed(reasons.items())}


def _blame(
    graph: Graph, problem: Problem, book: Rulebook, taste: Taste, settings: ListSettings
) -> list[str]:
    """Name what leaves one seed or user without a list, their own limits among the suspects."""
    if taste.seed is not None:
        if taste.seed == problem.end:
            return []
        problem = replace(problem, start=taste.seed)
    book = replace(book, allowed=dict(book.allowed), caps=dict(book.caps))
    if len(taste.excluded):
        causes = {
            "rules.rest_runs": settings.rules.rest_runs,
            "personal.skip_recent": settings.personal.skip_recent and taste.seed is None,
        }
        name = " and ".join(cause for cause, is_set in causes.items() if is_set)
        book.allowed[name] = all_but(taste.excluded, problem, graph.node_count)
    if len(taste.known):
        one_group = np.zeros_like(taste.known)
        book.caps["personal.new_share"] = Caps(taste.known, one_group, np.array([taste.most_known]))
    return blame_rules(graph, problem, book, found=0)
