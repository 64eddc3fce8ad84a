"""What a run's input and lists lack, alone or beside those of the published run."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.catalogue import Catalogue
from recommender.errors import InputError
from recommender.lists.audiences.registry import audience_for
from recommender.lists.next_items.verdict import fitted_with, plain_note
from recommender.lists.recommendations import Recommendations
from recommender.lists.settings import NextSettings
from recommender.pipeline.job.settings import Job, JobSettings
from recommender.store.key_limit import first_unindexable
from recommender.store.lists.publishing import Publication
from recommender.store.runs.records import Run
from recommender.store.server.database import Database
from recommender.store.source.reading import SourceData
from recommender.wording import counted

SHARP_FALL = 0.25

StageCounts = Mapping[str, int]


def source_counts(source: SourceData) -> dict[str, int]:
    """`items_matched` are those of the catalogue that have a play or an edge."""
    counts, used = dict[str, int](), []
    if source.history:
        sessions = source.history.sessions
        counts.update(sessions=len(sessions), plays=len(sessions.items))
        used.append(source.history.item_keys)
    if source.edges is not None:
        counts.update(edges=len(source.edges))
        used += [*source.edges["source"].chunks, *source.edges["target"].chunks]
    if source.travel is not None:
        counts.update(ways=len(source.travel))
    if source.feedback is not None:
        counts.update(feedback=len(source.feedback))
    counts.update(items_described=len(source.catalogue))
    if used and len(source.catalogue):
        is_used = pc.is_in(source.catalogue.keys, pa.chunked_array(used))
        counts.update(items_matched=pc.sum(is_used).as_py())
    return counts


def sharp_falls(counts: StageCounts, published: Run | None) -> Iterator[str]:
    if published is None:
        return
    for what in ("plays", "edges", "ways"):
        now, before = counts.get(what, 0), published.counts_of("read").get(what, 0)
        if now < (1 - SHARP_FALL) * before:
            yield (
                f"The source's {what} fell by {1 - now / before:.0%} since run {published.id}:"
                f" from {before:,} to {now:,}."
            )


def lost_catalogue(counts: StageCounts, settings: JobSettings, published: Run | None) -> str | None:
    """A reason to hold the run. A catalogue that the job itself has changed may be smaller."""
    if published is None or not settings.publish.min_share:
        return None
    source, earlier = settings.source, published.counts_of("read")
    now, before = counts["items_described"], earlier.get("items_described", 0)
    was = published.settings.get("source", {})
    is_same = (source.dataset, source.items_query) == (was.get("dataset"), was.get("items_query"))
    if now < settings.publish.min_share * before and (is_same or (source.items_query and not now)):
        return f"The catalogue has {counted(now, 'item')}, where run {published.id} had {before:,}."
    if counts.get("items_matched") == 0 and earlier.get("items_matched"):
        return f"The catalogue's keys match none of the graph's, as they did in run {published.id}."
    return None


def lost_edges(counts: StageCounts, published: Run | None, min_share: float) -> str | None:
    """A reason to hold a run that publishes only its graph."""
    earlier = published.counts_of("graph") if published else {}
    now, before = (each.get("edges", each.get("edges_reused", 0)) for each in (counts, earlier))
    if not now:
        return "The graph has no edges."
    if now < min_share * before:
        return (
            f"The graph has only {counted(now, 'edge')} where the published one has {before:,}"
            f" (publish.min_share is {min_share:g})."
        )
    return None


def lacking_edges(source: SourceData, edge_count: int) -> list[str]:
    is_lacking = source.history and not edge_count
    return ["No pair of items passes cohesion.min_support and min_weight."] if is_lacking else []


def which_score(
    settings: NextSettings, learned: Mapping[str, Any] | None, *, is_rerun: bool
) -> tuple[str, bool]:
    """A note on the score that `next_items` uses, and whether that is the learned one."""
    if learned and learned["next"] == fitted_with(settings):
        return learned["note"], "coefficients" in learned
    if is_rerun:
        return plain_note("the stored graph has none that was learned with these settings"), False
    return plain_note("next.learn needs a graph of items from plays in order"), False


def lacking_items(nodes: Catalogue, settings: JobSettings) -> str | None:
    """A job with no catalogue at all is not told so every night."""
    unknown = np.flatnonzero(~nodes.is_described)
    has_catalogue = settings.source.items_query or len(nodes.whole or ())
    if not len(unknown) or not has_catalogue or settings.graph.group_by:
        return None
    return (
        f"The catalogue lacks {len(unknown):,} of {counted(len(nodes), 'item')},"
        f" such as {nodes.key(unknown[0])!r:.80}."
    )


def unknown_items(nodes: Catalogue, lists: Recommendations, settings: JobSettings) -> str | None:
    if not (lacking := lacking_items(nodes, settings)):
        return None
    if settings.rules.known_only:
        return f"{lacking} rules.known_only leaves them out."
    listed = np.asarray(pc.unique(pc.list_flatten(lists.table["nodes"])))
    untitled = np.count_nonzero(~nodes.is_described[listed])
    return f"{lacking} The lists have {untitled:,} of them, untitled; see rules.known_only."


def require_storable_keys(
    database: Database, job: Job, source: SourceData, nodes: pa.Array
) -> None:
    """Before the graph is built. A user's key stays out of the error, which is stored."""
    paths, items = job.settings.paths, [nodes]
    if paths.fallback or job.settings.tour:
        items += [source.catalogue.keys, *([] if source.seeds is None else [source.seeds])]
    roles, history, owners = {"item": items}, source.history, audience_for(paths).owner_columns
    if history and "user_key" in owners:
        roles["user"] = [history.user_keys]
    if history and "session_key" in owners:
        roles["session"] = [history.session_keys]
    for role, arrays in roles.items():
        for keys in arrays:
            if key := first_unindexable(database, job.name if owners else "", keys):
                which = f"the item {key[:40]!r}..." if role == "item" else f"a {role}"
                raise InputError(
                    f"The source gives {which} a key of {len(key.encode()):,} bytes, which is too"
                    " long for PostgreSQL to index. Leave it out, or select a hash of the key."
                )


def reason_to_hold(
    lists: Recommendations, current: Publication | None, min_share: float
) -> str | None:
    """Fallback lists do not count, or they would hide a source that has lost its plays."""
    if not len(lists.table):
        return " ".join(["The run made no lists.", *lists.notes])
    made = len(lists.table) - lists.fallback_count
    expected = published = current.list_count - current.fallback_count if current else 0
    if lists.asked_for is not None:
        expected = min(expected, lists.asked_for)  # asking for fewer is no fault
    if current and made < min_share * expected:
        aside = ", fallbacks aside" if lists.fallback_count or current.fallback_count else ""
        return (
            f"The run made only {made:,} where {published:,} lists are published{aside}"
            f" (publish.min_share is {min_share:g})."
        )
    return None
