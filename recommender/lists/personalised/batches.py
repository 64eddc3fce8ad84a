"""Make the lists of all seeds or users in batches, and account for those that got none."""

import math
from collections import Counter
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.fallback.filling import Fallback
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.profile import Audience, Profile
from recommender.lists.personalised.seeds import Seeds
from recommender.lists.personalised.tasks import NONE_EXISTS, NONE_FOUND, BatchTask, FallbackTask
from recommender.lists.personalised.users import Users
from recommender.lists.problem import all_but, build_problem, item_scores, require_allowed_ends
from recommender.lists.recommendations import Recommendations, tabulate
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, Workers
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Caps

BATCH_SIZE = 200

Members = TypeVar("Members", range, list[int])


def personalised_lists(
    inputs: Inputs,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    diagnose: bool = True,
) -> Recommendations:
    paths, catalogue = settings.paths, inputs.catalogue
    book = compile_rules(settings.rules, catalogue, paths.item_count)
    problem = replace(
        build_problem(paths, catalogue), rules=book.rules(item_scores(inputs, settings.scores))
    )
    require_allowed_ends(problem, book, catalogue)
    _require_addable(inputs.graph, settings)
    audience = audience_of(inputs, settings, book)

    everyone = range(len(audience.keys))
    tasks, batches = in_batches(everyone), []
    for batch in workers(BatchTask(inputs.graph, problem, audience, settings), tasks):
        batches.append(batch)
        progress(len(batches) / len(tasks))
    tables = [tabulate([]), *(batch.lists for batch in batches)]
    unserved = {member: why for batch in batches for member, why in batch.unserved.items()}
    filled: dict[int, str] = {}
    if paths.fallback and unserved:
        fallback_task = FallbackTask(inputs.graph, Fallback(inputs, problem), audience)
        filled, unserved = unserved, {}
        for lists, left in workers(fallback_task, in_batches(list(filled))):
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
    if diagnose and not len(table) and searched is not None:
        notes += _diagnose(inputs.graph, problem, book, audience.bare_profile(searched), settings)

    counts = {noun: len(everyone), f"{noun}_without_a_list": len(unserved)}
    asked_for = paths.seeds and paths.seeds * paths.top_k
    return Recommendations(table, asked_for, counts, notes + book.notes)


def in_batches(members: Members) -> list[Members]:
    return [members[start : start + BATCH_SIZE] for start in range(0, len(members), BATCH_SIZE)]


def audience_of(inputs: Inputs, settings: ListSettings, book: Rulebook) -> Audience:
    if settings.paths.per == "user":
        return Users(inputs, settings, book)
    return Seeds(inputs, settings.paths, book)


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


def _diagnose(
    graph: Graph, problem: Problem, book: Rulebook, profile: Profile, settings: ListSettings
) -> list[str]:
    """Name what leaves one seed or user without a list, their own limits among the suspects."""
    if profile.seed is not None:
        if profile.seed == problem.end:
            return []
        problem = replace(problem, start=profile.seed)
    book = replace(book, allowed=dict(book.allowed), caps=dict(book.caps))
    if len(profile.excluded):
        causes = {
            "rules.rest_runs": settings.rules.rest_runs,
            "personal.skip_recent": settings.personal.skip_recent and profile.seed is None,
        }
        name = " and ".join(cause for cause, is_set in causes.items() if is_set)
        book.allowed[name] = all_but(profile.excluded, problem, graph.node_count)
    if len(profile.known):
        one_group = np.zeros_like(profile.known)
        book.caps["personal.new_share"] = Caps(
            profile.known, one_group, np.array([profile.most_known])
        )
    return diagnose_rules(graph, problem, book, found=0)
