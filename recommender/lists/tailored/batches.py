"""Make the lists of all seeds or users in batches, and account for those that got none."""

from collections import Counter
from dataclasses import replace

import pyarrow as pa

from recommender.lists.blame import blame_rules
from recommender.lists.material import Material
from recommender.lists.posing import pose, require_allowed_ends
from recommender.lists.recommendations import Recommendations, tabulate
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.scores import item_scores
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.seeds import Seeds
from recommender.lists.tailored.tailor import NONE_EXISTS, Tailor
from recommender.lists.tailored.taste import Audience
from recommender.lists.tailored.users import Users
from recommender.parallel import Progress, Workers

BATCH_SIZE = 200


def tailored_lists(
    material: Material, settings: ListSettings, workers: Workers, progress: Progress
) -> Recommendations:
    paths, catalogue = settings.paths, material.catalogue
    book = compile_rules(settings.rules, catalogue, paths.item_count)
    problem = replace(
        pose(paths, catalogue), rules=book.rules(item_scores(material, settings.scores))
    )
    require_allowed_ends(problem, book, catalogue)
    audience = audience_of(material, settings, book)

    everyone = range(len(audience.keys))
    tasks = [everyone[start : start + BATCH_SIZE] for start in everyone[::BATCH_SIZE]]
    batches = []
    for batch in workers(Tailor(material.graph, problem, audience, settings), tasks):
        batches.append(batch)
        progress(len(batches) / len(tasks))
    table = pa.concat_tables([tabulate([]), *(batch.lists for batch in batches)])

    noun = "seeds" if paths.per == "item" else "users"
    unserved = sum((batch.unserved for batch in batches), Counter[str]())
    # Users' keys stay out of the notes, where erasing a user would not find them.
    examples = {
        k: v for batch in batches[::-1] for k, v in batch.examples.items() if noun == "seeds"
    }
    notes = [_explain(unserved, examples, f"{len(everyone):,} {noun}")] if unserved else []
    if short := sum(batch.short for batch in batches):
        notes.append(f"{short:,} of the {noun} got fewer than {paths.top_k} lists.")
    if not len(table) and unserved[NONE_EXISTS] and book.names:
        key = examples.get(NONE_EXISTS)
        start = problem.start if key is None else catalogue.node_of(key, asked_by="paths.per")
        notes += blame_rules(material.graph, replace(problem, start=start), book, found=0)

    counts = {noun: len(everyone), f"{noun}_without_a_list": unserved.total()}
    asked_for = paths.seeds and paths.seeds * paths.top_k
    return Recommendations(table, asked_for, counts, notes + book.notes)


def audience_of(material: Material, settings: ListSettings, book: Rulebook) -> Audience:
    if settings.paths.per == "user":
        return Users(material, settings, book)
    return Seeds(material, settings.paths, book)


def _explain(unserved: Counter[str], examples: dict[str, str], everyone: str) -> str:
    reasons = (
        f"{count:,} {reason}" + (f" (such as {examples[reason]!r})" if reason in examples else "")
        for reason, count in unserved.most_common()
    )
    return f"{unserved.total():,} of {everyone} got no list: {'; '.join(reasons)}."
