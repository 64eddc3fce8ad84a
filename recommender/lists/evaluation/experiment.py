"""The job's lists and the baselines', made from the known plays and judged alike."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from recommender.cohesion.build import cohesion_edges
from recommender.cohesion.settings import CohesionSettings
from recommender.errors import InputError
from recommender.lists.catalogue import Catalogue
from recommender.lists.evaluation.baselines import Baselines
from recommender.lists.evaluation.judge import Answers, Judge, Scorecard
from recommender.lists.evaluation.metrics import ClosePairs
from recommender.lists.evaluation.options import Split
from recommender.lists.evaluation.splits import Holdout, hold_out
from recommender.lists.evaluation.trials import Trial, seed_trials, user_trials
from recommender.lists.history import History, require_users
from recommender.lists.item_graph import ItemGraph
from recommender.lists.making import make_lists
from recommender.lists.material import Material
from recommender.lists.rules.groups import identities
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import ListSettings
from recommender.lists.tailored.batches import audience_of
from recommender.lists.tailored.similarity import Similarity
from recommender.lists.tailored.taste import Taste
from recommender.parallel import Progress, processes


@dataclass(frozen=True)
class Evaluation:
    split: Split
    held_out: str
    per: str
    trials: int
    scorecards: list[Scorecard]


def evaluate(
    history: History,
    catalogue: Catalogue,
    cohesion: CohesionSettings,
    settings: ListSettings,
    split: Split,
    sample: int,
    progress: Progress,
    *,
    is_ordered: bool,
) -> Evaluation:
    """A job whose lists are for everybody is tried from seed items, and also described as it is."""
    per_user, size = settings.paths.per == "user", settings.paths.item_count
    if per_user:
        require_users(history)
    holdout = hold_out(history.sessions, split, per_user=per_user)
    known = replace(history, sessions=holdout.known)
    trials = _trials(known, holdout, settings, sample)

    edges = cohesion_edges(known.sessions, cohesion)
    graph = ItemGraph.from_edges(known.item_keys, edges, directed=cohesion.is_directed).graph
    owners = pa.array(sorted({trial.owner for trial in trials}), pa.string())
    material = Material(graph, catalogue.aligned(known.item_keys), known, owners)
    if known.sessions.times is not None:
        material = replace(material, now=np.nanmax(known.sessions.times))

    has_artists = material.catalogue.has("artist")
    judge = Judge(
        trials,
        size,
        skipped=0 if per_user else 1,
        close_pairs=ClosePairs.of(holdout.held_out) if is_ordered else None,
        catalogue_size=int(np.count_nonzero(material.popularity)),
        artists=identities(material.catalogue, "artist", asked_by="") if has_artists else None,
    )
    tailored = _tailored(settings)
    job = _job_answers(material, tailored, progress)
    methods = {"job": job, **_baseline_answers(material, tailored)}
    cards = [judge.score(name, answers, job) for name, answers in methods.items()]
    if settings.paths.per is None:
        overall = make_lists(material, settings, processes, progress).table["nodes"].to_pylist()
        cards.append(judge.describe("job, without a seed", overall))
    return Evaluation(split, holdout.method, "user" if per_user else "item", len(trials), cards)


def _trials(known: History, holdout: Holdout, settings: ListSettings, sample: int) -> list[Trial]:
    if settings.paths.per == "user":
        trials = user_trials(known, replace(known, sessions=holdout.held_out), sample)
    else:
        trials = seed_trials(known, holdout.held_out, settings.paths.edge_count, sample)
    if not trials:
        raise InputError("There are too few sessions to hold any out and learn from the rest.")
    return trials


def _tailored(settings: ListSettings) -> ListSettings:
    """The best list for each trial's owner."""
    changes = {"top_k": 1, "seeds": None, "algorithm": "auto", "aggregate": "sum"}
    if settings.paths.per is None:
        changes |= {"per": "item", "start": None, "end": None}
    return settings.model_copy(update={"paths": settings.paths.model_copy(update=changes)})


def _job_answers(material: Material, settings: ListSettings, progress: Progress) -> Answers:
    table = make_lists(material, settings, processes, progress).table
    owners = table["user_key" if settings.paths.per == "user" else "seed_item"]
    return dict(zip(owners.to_pylist(), table["nodes"].to_pylist(), strict=True))


def _baseline_answers(material: Material, settings: ListSettings) -> dict[str, Answers]:
    similarity, size = Similarity(material.graph), settings.paths.item_count
    most_played = np.argsort(-material.popularity, kind="stable").astype(np.int32)
    baselines = Baselines(similarity, most_played, size).by_name
    enough = settings.paths.model_copy(update={"candidates": size})
    audience = audience_of(material, settings.model_copy(update={"paths": enough}), Rulebook())
    tastes = {}
    for member, key in enumerate(audience.keys):
        (taste,) = audience.tastes(range(member, member + 1), similarity)
        # Where the graph has nothing to say, popularity still does.
        tastes[key] = taste if isinstance(taste, Taste) else audience.bare_taste(member)
    return {
        name: {key: recommend(taste) for key, taste in tastes.items()}
        for name, recommend in baselines.items()
    }
