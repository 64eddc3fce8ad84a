"""The declared schema. A test holds the migrations equal to it."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Double, Integer, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, REAL

SCHEMA = "recommender"

metadata = sa.MetaData(schema=SCHEMA)

Moment = sa.DateTime(timezone=True)
NOW = sa.text("now()")


def _required(name: str, kind: Any, comment: str, *args: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *args, comment=comment, nullable=False, **options)


def _optional(name: str, kind: Any, comment: str, *args: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *args, comment=comment)


def _table(name: str, comment: str, *parts: Any, **options: Any) -> sa.Table:
    return sa.Table(name, metadata, *parts, comment=comment, **options)


def _row_id(name: str) -> sa.Column[Any]:
    comment = "Tells rows apart, for logical replication."
    return _required(name, BigInteger, comment, sa.Identity(cache=10_000))


def _item_columns() -> list[sa.Column[Any]]:
    return [
        _required("item", Text, "The item's key."),
        _optional("title", Text, "The name shown to people."),
        _required("attributes", JSONB, "Anything else, such as the artist.", server_default="{}"),
    ]


def _list_columns() -> list[sa.Column[Any]]:
    return [
        _required("job", Text, "The job that made the list."),
        _required("run_id", BigInteger, "The run that made the list."),
        _required("created_at", Moment, "When the list was made.", server_default=NOW),
        _optional("seed_item", Text, "The item the list is for, in per-item jobs."),
        _optional("user_key", Text, "The user the list is for, in per-user jobs."),
        _required("rank", Integer, "From 1, within job, seed and user."),
        _required("items", ARRAY(Text), "Item keys in playing order."),
        _required("length", Integer, "The number of edges: one fewer than the items."),
        _required("weight", Double, "The aggregate of the edges' weights, in their own units."),
        _required("score", Double, "What was optimised: the weight, with item scores if any."),
        _required("bound", Double, "A proven limit on the best score possible at this rank."),
        _required("ratio", Double, "How near to optimal the list is proven to be; 1 is optimal."),
        _required("is_exact", Boolean, "Whether optimality was proven."),
        _required("algorithm", Text, "What produced the list."),
        _required("step_weights", ARRAY(Double), "The weight of each edge, in order."),
        _required(
            "is_fallback",
            Boolean,
            "Whether paths.fallback made the list, which then has no proof.",
            server_default=sa.false(),
        ),
        _row_id("path_id"),
        _optional("session_key", Text, "The session the list continues, in per-session jobs."),
        _optional("group_key", Text, "The attribute's value the list is for, in per-group jobs."),
        _required(
            "proof_scope",
            Text,
            "Which lists bound, ratio and is_exact speak of: graph, candidates or none.",
            server_default="none",
        ),
        _optional("label", Text, "The leading artists of a mix, with personal.mixes."),
        _optional(
            "because_items",
            ARRAY(Text),
            "With personal.reasons, the played item that did most for each item, or null.",
        ),
        _for_each_stop("days", Integer, "the day, from 1"),
        _for_each_stop("travel_minutes", Double, "the minutes from the stop before"),
        _for_each_stop("arrivals", Moment, "the time of arrival"),
        _for_each_stop("departures", Moment, "the time of departure"),
        _for_each_stop("wait_minutes", Double, "the minutes from arrival to the visit"),
        _for_each_stop("breaks", Boolean, "whether it is a break, such as lunch"),
    ]


def _for_each_stop(name: str, kind: Any, meaning: str) -> sa.Column[Any]:
    return _optional(name, ARRAY(kind), f"For each stop of a trip: {meaning}.")


def _by_session_and_group(table: str, within: str) -> list[sa.Index]:
    """Partial, so that other jobs' lists pay nothing for them."""
    return [
        sa.Index(
            f"{table}_by_{owner}",
            within,
            f"{owner}_key",
            "rank",
            postgresql_where=sa.text(f"{owner}_key is not null"),
        )
        for owner in ("session", "group")
    ]


# Imported data. The large tables have no foreign keys, which would cost a look-up per row.

_table(
    "datasets",
    "Named sets of imported items, sessions and edges.",
    _required("name", Text, "What a job's source.dataset names.", primary_key=True),
    _required("imported_at", Moment, "When the last import began.", server_default=NOW),
)
_table(
    "items",
    "Imported titles and attributes. An item can be played without having a row here.",
    _required("dataset", Text, "The dataset's name."),
    *_item_columns(),
    sa.PrimaryKeyConstraint("dataset", "item"),
)
_table(
    "sessions",
    "Imported playlists and sittings, and each user's log of plays that name no session.",
    _required("id", BigInteger, "What session_items refers to.", sa.Identity(), primary_key=True),
    _required("dataset", Text, "The dataset's name."),
    _required("user_key", Text, "Whose session it is; empty if the file named no user."),
    _required("session_key", Text, "The session's key; empty if the file named no session."),
    sa.UniqueConstraint("dataset", "user_key", "session_key", name="sessions_by_key"),
)
_table(
    "session_items",
    "Imported plays. A session's order is by position, then by time.",
    _required("session_id", BigInteger, "The session's id."),
    _optional("position", BigInteger, "The place in the session; null in a log of timed plays."),
    _optional("played_at", Moment, "When the item was played."),
    _required("item", Text, "The item's key."),
    _row_id("play_id"),
    sa.PrimaryKeyConstraint("session_id", "play_id"),
)
_table(
    "dataset_edges",
    "Imported, ready-made edges.",
    _required("dataset", Text, "The dataset's name."),
    _required("source", Text, "The key of the item the edge leaves."),
    _required("target", Text, "The key of the item the edge reaches."),
    _required("weight", Double, "A strength, or a cost for lightest paths."),
    _row_id("edge_id"),
    sa.PrimaryKeyConstraint("dataset", "source", "edge_id"),
)
_table(
    "feedback",
    "Imported likes, skips, dislikes and bans, each of an item or of an attribute's value.",
    _required("dataset", Text, "The dataset's name."),
    _required("user_key", Text, "Who gave it; empty if the file named no user."),
    _optional("item", Text, "The item's key."),
    _optional("attribute", Text, "In place of an item, an attribute such as artist."),
    _optional("value", Text, "That attribute's value."),
    _required("kind", Text, "like, skip, dislike or ban."),
    _optional("given_at", Moment, "When it was given."),
    _required(
        "came_with_plays",
        Boolean,
        "Whether only a file of sessions had it, so that it goes when those are replaced.",
        server_default=sa.false(),
    ),
    _row_id("feedback_id"),
    sa.PrimaryKeyConstraint("dataset", "user_key", "feedback_id"),
)
_table(
    "library_files",
    "The music files that import library found.",
    _required("dataset", Text, "The dataset's name."),
    _required("path", Text(collation="C"), "The file's absolute path."),
    _required("folder", Text, "The folder that was scanned."),
    _required("stamp", Text, "Its size and times, by which a scan notices a change."),
    _optional("item", Text, "The song's key; null for a further copy of a song."),
    _optional("title", Text, "The title in its tags, or else its name."),
    _required("attributes", JSONB, "Its other tags, and its duration."),
    sa.PrimaryKeyConstraint("dataset", "path"),
)
_table(
    "library_links",
    "The imported keys that a library joins to others, or finds gone.",
    _required("dataset", Text, "The dataset's name."),
    _required("item", Text, "A key as it was imported."),
    _optional("song", Text, "The key that jobs use for it; null if its file is gone."),
    sa.PrimaryKeyConstraint("dataset", "item"),
)

# Graphs. Each has its own partitions, written once and dropped whole, so nothing bloats.

_table(
    "graphs",
    "The stored graphs: each job's current one, and those kept for reruns.",
    _required("id", Integer, "Also names the graph's partitions.", sa.Identity(), primary_key=True),
    _required("job", Text, "The job that built the graph."),
    _required("fingerprint", Text, "A hash of the input and the settings that shape the graph."),
    _required("directed", Boolean, "If not, an edge is stored once, with source < target."),
    _required("node_count", Integer, "The number of items."),
    _required("edge_count", BigInteger, "The number of edges."),
    _required("created_at", Moment, "When the graph was built.", server_default=NOW),
    _required(
        "cost_names",
        ARRAY(Text),
        "The columns of source.edges_query that graph_edges.costs holds.",
        server_default="{}",
    ),
    _optional(
        "learned",
        JSONB,
        "With next.learn: the settings, the note and, if the score won, its coefficients.",
    ),
)
_table(
    "graph_nodes",
    "The number that stands for each item in a graph.",
    _required("graph_id", Integer, "The graph's id."),
    _required("node", Integer, "From 0, in the order of the keys."),
    _required("item", Text, "The item's key."),
    _optional(
        "repeat_gain",
        REAL,
        "What the learned score adds to the item if it was played; null without one.",
    ),
    _optional("targets", ARRAY(Integer), "Where its edges lead, for the learned score."),
    _optional("weights", ARRAY(REAL), "The weight of the edge to each target, rescaled."),
    _optional("last_gains", ARRAY(REAL), "What each gains if this is the last play."),
    _optional("earlier_gains", ARRAY(REAL), "What it gains if this is an earlier play."),
    sa.Index("graph_nodes_by_node", "node"),
    sa.Index("graph_nodes_by_item", "item"),
    postgresql_partition_by="LIST (graph_id)",
)
_table(
    "graph_edges",
    "Edges between node numbers. The view edges shows the current ones by item key.",
    _required("graph_id", Integer, "The graph's id."),
    _required("source", Integer, "The node the edge leaves."),
    _required("target", Integer, "The node the edge reaches."),
    _required("support", Integer, "The sessions or links behind the edge; 0 if it was given."),
    _required("weight", Double, "A strength, or a cost for lightest paths."),
    _optional(
        "costs",
        ARRAY(Double),
        "A number for each of the graph's cost_names, NaN if unknown; null if it has none.",
    ),
    sa.Index("graph_edges_by_weight", "weight", "source", "target"),
    sa.Index("graph_edges_by_source", "source", "weight", "target"),
    sa.Index("graph_edges_by_target", "target", "weight", "source"),
    postgresql_partition_by="LIST (graph_id)",
)

# Runs and their results.

_table(
    "runs",
    "One row for each execution of a job.",
    _required("id", BigInteger, "Rises in starting order.", sa.Identity(), primary_key=True),
    _required("job", Text, "The job's name."),
    _required("status", Text, "running, succeeded, failed or held.", server_default="running"),
    _required("settings", JSONB, "The job's settings, with defaults and overrides resolved."),
    _required("started_at", Moment, "When the run began.", server_default=NOW),
    _optional("finished_at", Moment, "When the run ended, or was found dead."),
    _optional("deadline", Moment, "When a scheduled run counts as stalled."),
    _optional("slot", Moment, "The scheduled time; null for a manual run."),
    _optional("attempt", Integer, "Which try at the slot this is, from 1."),
    _optional("rerun_of", BigInteger, "The run whose settings were repeated."),
    _optional(
        "graph_id",
        Integer,
        "The graph that was searched, until it is pruned.",
        sa.ForeignKey("graphs.id", ondelete="SET NULL"),
    ),
    _required("stages", JSONB, "Each stage's name, seconds and counts.", server_default="[]"),
    _required("notes", ARRAY(Text), "What was skipped, and why.", server_default="{}"),
    _optional("list_count", Integer, "How many lists the run stored."),
    _optional("error", Text, "Why the run failed or was held."),
    sa.CheckConstraint("status in ('running', 'succeeded', 'failed', 'held')", name="known_status"),
    sa.Index("runs_by_job", "job", "id"),
)
_table(
    "publications",
    "Which run's lists each job has in recommended_paths.",
    _required("job", Text, "The job's name.", primary_key=True),
    _optional("run_id", BigInteger, "The published run.", sa.ForeignKey("runs.id")),
    _optional("published_at", Moment, "When it was published."),
    _required("fence", BigInteger, "No run with a lower id may publish.", server_default="0"),
)
_table(
    "schedules",
    "The last slot claimed for each job. Schedulers agree by updating this row.",
    _required("job", Text, "The job's name.", primary_key=True),
    _required("schedule", Text, "The cron expression and its time zone."),
    _required("since", Moment, "When the schedule was first seen.", server_default=NOW),
    _optional("slot", Moment, "The latest slot claimed."),
    _optional("attempt", Integer, "Which try at that slot was claimed."),
    _optional("run_id", BigInteger, "The run that claimed it."),
)
recommended_paths = _table(
    "recommended_paths",
    "The current lists of every job. A job's rows are replaced in one transaction.",
    *_list_columns(),
    sa.PrimaryKeyConstraint("job", "path_id"),
    sa.Index("recommended_paths_by_seed", "job", "seed_item", "rank"),
    sa.Index("recommended_paths_by_user", "job", "user_key", "rank"),
    *_by_session_and_group("recommended_paths", within="job"),
)
_table(
    "path_history",
    "The lists of every retained run, published or not.",
    *_list_columns(),
    sa.PrimaryKeyConstraint("run_id", "path_id"),
    sa.Index("path_history_by_run", "run_id", "seed_item", "user_key", "rank"),
    *_by_session_and_group("path_history", within="run_id"),
)
_table(
    "run_items",
    "The items of a run's lists, described as the run saw them.",
    _required("run_id", BigInteger, "The run's id."),
    *_item_columns(),
    _required("node", Integer, "The item's number in the run's graph."),
    sa.PrimaryKeyConstraint("run_id", "item"),
)
_table(
    "run_filters",
    "What next_items needs of a run, besides its graph.",
    _required("run_id", BigInteger, "The run's id.", primary_key=True, autoincrement=False),
    _optional(
        "allowed", sa.LargeBinary, "A bit for each node that passes the filters; null if all do."
    ),
    _required("popular", ARRAY(Text), "The most played items that pass them, most played first."),
)
_table(
    "run_bans",
    "What next_items must not offer to each user.",
    _required("run_id", BigInteger, "The run's id."),
    _required("user_key", Text(collation="C"), "The user."),
    _required(
        "subjects", ARRAY(Text), "The banned and disliked items and values, as in run_groups."
    ),
    sa.PrimaryKeyConstraint("run_id", "user_key"),
)
_table(
    "run_groups",
    "With bans or next.spacing, what next_items knows of each item.",
    _required("run_id", BigInteger, "The run's id."),
    _required("item", Text(collation="C"), "The item's key."),
    _optional("place", Integer, "Its place among the popular items that fill up an answer."),
    _required("subjects", ARRAY(Text), "Numbers for the banned items and values that cover it."),
    _required("groups", ARRAY(Integer), "Its groups under rules.spacing and rules.distinct_by."),
    _required("gaps", ARRAY(Integer), "The spacing of each group, or 0 under distinct_by."),
    sa.PrimaryKeyConstraint("run_id", "item"),
    sa.Index(
        "run_groups_by_place", "run_id", "place", postgresql_where=sa.text("place is not null")
    ),
)
_table(
    "run_variety",
    "With variety.renew, what a run's lists had to differ from. A rerun reads it again.",
    _required("run_id", BigInteger, "The run's id."),
    _required("owner", Text, "The keys of the lists' owner, joined."),
    _optional("user_key", Text, "The user among them."),
    _required("rank", Integer, "That of a list that was published then, or 0 for resting items."),
    _required("items", ARRAY(Text), "The list, or the items that left the lists, latest first."),
    _row_id("variety_id"),
    sa.PrimaryKeyConstraint("run_id", "variety_id"),
)
