"""Which of a run's stored lists hold items that their users have banned or disliked since."""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.errors import RecommenderError
from recommender.lists.feedback import Feedback
from recommender.lists.rules.rulebook import compile_rules
from recommender.lists.rules.settings import RuleSettings
from recommender.pipeline.job.loading import make_job
from recommender.store.lists.results import listed_items
from recommender.store.runs.records import Run, recent_runs
from recommender.store.server.database import Database
from recommender.store.source.reading import read_without_plays
from recommender.wording import counted

logger = logging.getLogger(__name__)

PATIENCE = "30s"  # for each query, since an application's table may be locked
_REMEDY = "Run the job again to honour today's bans, or filter the lists as you read them."


def warn_of_bans(database: Database, run: Run) -> int | None:
    """Returns how many lists have such items, or None if that cannot be told."""
    try:
        count = _lists_with_bans(database, run)
    except RecommenderError as error:
        logger.warning(
            "Could not check run %d against today's feedback, so it may have banned items. %s",
            run.id,
            error,
        )
        return None
    if count:
        lists, has = counted(count, "list"), "has" if count == 1 else "have"
        logger.warning(
            "%s of run %d %s items that are now banned or disliked. %s", lists, run.id, has, _REMEDY
        )
    return count


def _lists_with_bans(database: Database, run: Run) -> int:
    # The job may have been given its feedback only after this run.
    (latest,) = recent_runs(database, run.job, 1, ["succeeded", "held"]) or [run]
    settings = make_job(run.job, latest.settings, None, origin=f"Run {latest.id}").settings
    source = settings.source
    if settings.graph.group_by or not (source.dataset or source.feedback_query):
        return 0
    listed, described = listed_items(database, run.id)
    known = {name: pc.unique(listed[name]).drop_null() for name in ("user", "item")}
    if (found := read_without_plays(database, source, known, PATIENCE)) is None:
        return 0
    rows, today, listeners = found
    gone = described.filter(pc.invert(pc.is_in(described["item"], today.keys)))
    catalogue = Catalogue(pa.concat_tables([today.table, gone]))
    # A ban reaches an item's other versions, as in a run.
    book = compile_rules(RuleSettings(distinct_by=settings.rules.distinct_by), catalogue, range(0))
    is_per_user = settings.paths.per == "user"
    feedback = Feedback.of(rows, catalogue, book, listeners, is_one_person=is_per_user)
    if (
        run.is_for_next_items
        and pc.any(pc.is_in(rows["kind"], pa.array(["ban", "dislike"]))).as_py()
    ):
        logger.warning(
            "next_items knows only the bans that run %d read. Run the job again.", run.id
        )
    if not len(listed):
        return 0

    _, firsts, lists = np.unique(listed["list"], return_index=True, return_inverse=True)
    nodes = np.array(pc.index_in(listed["item"], catalogue.keys))
    holds = sparse.csr_array(
        (np.ones(len(nodes), np.bool_), (lists, nodes)), (len(firsts), len(catalogue))
    )
    users = listed["user"].take(firsts)
    owners = feedback.rows_of(users)
    if len(listeners) <= 1:
        is_theirs = pc.or_(users.is_null(), pc.is_in(users, listeners))
        owners = np.where(is_theirs, feedback.everyone, owners)
    banned = feedback.bans[owners].multiply(holds @ feedback.subjects)
    return int(np.count_nonzero(banned.sum(axis=1)))
