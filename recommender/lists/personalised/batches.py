"""Make the lists of all seeds, users or sessions in batches, and account for those with none."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.fallback.filling import Fallback
from recommender.lists.inputs import Inputs
from recommender.lists.personalised.profile import Audience, Members, Profile
from recommender.lists.personalised.seeds import Seeds
from recommender.lists.personalised.sessions import SavedSessions
from recommender.lists.personalised.tasks import NONE_EXISTS, NONE_FOUND, BatchTask, FallbackTask
from recommender.lists.personalised.users import Users
from recommender.lists.problem import all_but, build_problem, item_scores, require_allowed_ends
from recommender.lists.recommendations import Recommendations, spooled
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, Workers
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Caps

BATCH_SIZES = (200, 2_000)  # Larger batches cost less each, and smaller ones spread better.
LEAST_BATCHES = 100

Outcomes = dict[str, Members]  # by reason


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
    audience = audience_of(inputs, settings, book, problem)

    missed: defaultdict[str, list[Members]] = defaultdict(list)
    unserved: Outcomes = {}
    filled: Outcomes = {}
    short = 0

    def tables() -> Iterator[pa.Table]:
        nonlocal short
        tasks = in_batches(len(audience))
        results = workers(BatchTask(inputs.graph, problem, audience, settings), tasks)
        for done, batch in enumerate(results, start=1):
            progress(done / len(tasks))
            short += batch.short
            for reason, members in batch.unserved.items():
                missed[reason].append(members)
            yield batch.lists
        unserved.update((reason, np.concatenate(parts)) for reason, parts in missed.items())
        if paths.fallback and _count(unserved):
            task = FallbackTask(inputs.graph, Fallback(inputs, problem), audience)
            yield from _fallback_tables(task, workers, unserved, filled)

    table, noun = spooled(tables()), audience.noun
    outcomes = {"a fallback list": filled, "no list": unserved}
    notes = [_explain(who, got, audience) for got, who in outcomes.items() if _count(who)]
    if not len(audience):
        notes.append(f"There are no {noun} to make lists for.")
    if short:
        notes.append(f"{short:,} of the {noun} got fewer than {paths.top_k} lists.")
    searched = [member for why in (NONE_EXISTS, NONE_FOUND) for member in unserved.get(why, ())[:1]]
    if diagnose and not len(table) and searched:
        profile = audience.profiles(np.array(searched[:1])).at(0, has_lead_in=audience.has_lead_in)
        notes += _diagnose(inputs.graph, problem, book, profile, settings)

    counts = {noun: len(audience), f"{noun}_without_a_list": _count(unserved)}
    asked_for = paths.seeds and paths.seeds * paths.top_k
    return Recommendations(table, asked_for, counts, notes + book.notes)


def in_batches(count: int) -> list[range]:
    size = int(np.clip(count // LEAST_BATCHES, *BATCH_SIZES))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def audience_of(
    inputs: Inputs, settings: ListSettings, book: Rulebook, problem: Problem
) -> Audience:
    match settings.paths.per:
        case "user":
            return Users(inputs, settings, book, problem)
        case "session":
            return SavedSessions(inputs, settings, book, problem)
        case _:
            return Seeds(inputs, settings.paths, book, problem)


def _fallback_tables(
    task: FallbackTask, workers: Workers, unserved: Outcomes, filled: Outcomes
) -> Iterator[pa.Table]:
    """Moves those who get a list from `unserved` to `filled`."""
    members, served = np.sort(np.concatenate(list(unserved.values()))), list[int]()
    for lists, got in workers(task, [members[batch] for batch in in_batches(len(members))]):
        served += got
        yield lists
    for reason, own in unserved.items():
        is_served = np.isin(own, served)
        filled[reason], unserved[reason] = own[is_served], own[~is_served]


def _require_addable(graph: Graph, settings: ListSettings) -> None:
    heaviest = float(graph.weights.max(initial=0))
    if not math.isfinite(heaviest * (1 + settings.scores.closeness) * settings.paths.item_count):
        raise InputError(f"Weights as large as {heaviest:g} cannot be added up. Scale them down.")


def _count(outcomes: Outcomes) -> int:
    return sum(map(len, outcomes.values()))


def _explain(outcomes: Outcomes, got: str, audience: Audience) -> str:
    def part(reason: str, members: Members) -> str:
        # Users' and sessions' keys stay out of the notes, where erasing a user would miss them.
        seeds = audience.owners(members[:1]).get("seed_item")
        example = "" if seeds is None else f" (such as {seeds[0].as_py()!r})"
        return f"{len(members):,} {reason}{example}"

    found = [(reason, members) for reason, members in outcomes.items() if len(members)]
    found.sort(key=lambda each: (-len(each[1]), each[1][0]))
    parts = "; ".join(part(*each) for each in found)
    return f"{_count(outcomes):,} of {len(audience):,} {audience.noun} got {got}: {parts}."


def _diagnose(
    graph: Graph, problem: Problem, book: Rulebook, profile: Profile, settings: ListSettings
) -> list[str]:
    """Name what leaves one member without a list, their own limits among the suspects."""
    if profile.seed is not None:
        if profile.seed == problem.end:
            return []
        problem = replace(problem, start=profile.seed)
    book = replace(book, allowed=dict(book.allowed), caps=dict(book.caps))
    if len(profile.excluded):
        causes = {
            "rules.rest_runs": settings.rules.rest_runs,
            "personal.skip_recent": settings.personal.skip_recent and settings.paths.per == "user",
            "the session's own items": settings.paths.per == "session",
        }
        name = " and ".join(cause for cause, is_set in causes.items() if is_set)
        book.allowed[name] = all_but(profile.excluded, problem, book, graph.node_count)
    if len(profile.known) and settings.paths.per == "user":
        one_group = np.zeros_like(profile.known)
        book.caps["personal.new_share"] = Caps(
            profile.known, one_group, np.array([profile.most_known])
        )
    return diagnose_rules(graph, problem, book, found=0)
