"""Import into a dataset: COPY to staging tables, then merge, all in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from psycopg.sql import Identifier

from recommender.errors import InputError
from recommender.store.bulk import write_table
from recommender.store.imports.datasets import Contents, importing_into
from recommender.store.imports.doubling import Sign, refuse_doubling
from recommender.store.imports.feedback import StagedFeedback
from recommender.store.imports.library import StoredLibrary
from recommender.store.imports.new_playlists import NewPlaylists
from recommender.store.imports.superseding import Superseding
from recommender.store.server.database import Connection, Database, scalar, set_local
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


@dataclass(frozen=True)
class Merged:
    """What an import wrote. Rows that were there already are not counted.

    `repeated` rows were dropped, as the files had them more than once.
    """

    sessions: int
    sessions_replaced: int
    plays: int
    items: int
    edges: int
    repeated: int = 0
    plays_superseded: int = 0
    items_joined: int = 0
    feedback: int = 0


class Staging:
    def __init__(self, connection: Connection, dataset: str) -> None:
        self._connection = connection
        self._dataset = dataset
        self._lines = 0
        self._has_ties = self._has_rounded_plays = False
        self.misread_as: set[str] = set()
        self.had_sessions = scalar(connection.execute(_SQL["has_sessions"], {"dataset": dataset}))
        self._new_playlists = NewPlaylists(connection, dataset)
        self.superseding = Superseding(connection, dataset)
        self.feedback = StagedFeedback(connection, dataset)
        self.library = StoredLibrary(connection, dataset)

    def add(
        self,
        contents: Contents,
        rows: pa.Table,
        file: int = 0,
        *,
        is_newest_first: bool = False,
        is_rounded: bool = False,
    ) -> None:
        if not len(rows):
            return
        lines = pa.array(np.arange(self._lines, self._lines + len(rows)))
        self._lines += len(rows)
        table = Identifier("pg_temp", f"staged_{'plays' if contents == 'sessions' else contents}")
        rows = rows.append_column("line", lines).append_column("file", pa.repeat(file, len(rows)))
        if is_newest_first:
            rows = rows.append_column("turn", pc.negate(lines))
        if is_rounded:
            rows = rows.append_column("is_rounded", pa.repeat(True, len(rows)))
            self._has_rounded_plays = True
        if contents == "sessions":
            times = rows["time"]
            self._has_ties |= bool(pc.any(pc.equal(times[1:], times[:-1])).as_py())
            rows = self._new_playlists.store(rows, file)
        write_table(self._connection, table, rows)

    def merge(self, contents: Contents = "sessions", *, append: bool = False) -> Merged:
        """Merge the staged rows, so that importing the same file twice changes nothing."""

        def check(sign: Sign) -> None:
            if self.had_sessions and contents == "sessions" and not append:
                refuse_doubling(self._connection, self._dataset, sign, self.misread_as)

        self._execute("analyze_staging")
        new_sessions, new_plays = self._new_playlists.settle()
        twins = 0
        if self._has_rounded_plays:
            self.superseding.find_exact_plays()
            check("other_time")
            twins = self.superseding.drop_rounded_twins()
        superseded = self.superseding.remove_stored_twins()
        for step in ("match_sessions", "analyze_sessions", "match_plays", "compare_logs"):
            self._execute(step)
        whole, split, logs, replaced, growing, split_rows, log_rows = self._counts("count_sessions")
        check("other_session")
        if logs:
            check("other_user")
        if growing:
            check("other_item")
        if replaced:
            self._refuse_to_erase_a_log()
            self._execute("empty_replaced_sessions")
        self._execute("remove_plays_now_timed")
        # Each of these reads every staged play, so it is run only if it has sessions to add to.
        plays = self._execute("add_whole_playlists") if whole else 0
        split_plays = self._execute("add_split_playlists") if split else 0
        log_plays, log_repeats = self._add_to_logs(log_rows, bool(growing)) if logs else (0, 0)
        items, item_repeats = self._counts("merge_items")
        self._execute("remove_replaced_edges")
        edges, edge_repeats = self._counts("add_edges")
        feedback, feedback_repeats = self.feedback.merge(
            is_with_plays=contents == "sessions",
            may_overlap=self._has_rounded_plays or self.superseding.has_twins,
        )
        self._execute("analyze_imported")
        repeats = {
            "sessions": twins + split_rows - split_plays + log_repeats,
            "items": item_repeats,
            "feedback": feedback_repeats,
        }
        return Merged(
            sessions=new_sessions + whole + split + logs,
            sessions_replaced=replaced,
            plays=new_plays + plays + split_plays + log_plays,
            items=items,
            edges=edges,
            repeated=repeats.get(contents, edge_repeats),
            plays_superseded=superseded,
            items_joined=self.superseding.items_joined,
            feedback=feedback,
        )

    def attribute_names(self) -> list[str]:
        found = self._connection.execute(_SQL["attribute_names"], {"dataset": self._dataset})
        return [name for (name,) in found]

    def _add_to_logs(self, rows: int, are_stored: bool) -> tuple[int, int]:
        """Returns how many plays are new, and how many rows were repeats."""
        # Files are nearly in order, so sorting is quick, and the plays join their index at its end.
        set_local(self._connection, enable_hashagg="off")
        if are_stored:
            reordered = self._execute("remove_misordered_plays") if self._has_ties else 0
            added, repeats = self._counts("add_to_logs")
            added -= reordered
        else:
            added = self._execute("fill_new_logs")
            repeats = rows - added
        self._connection.execute("set local enable_hashagg to default")
        return added, repeats

    def _refuse_to_erase_a_log(self) -> None:
        if endangered := self._connection.execute(_SQL["find_endangered_log"]).fetchone():
            keys = zip(("user", "session"), endangered, strict=True)
            owner = ", ".join(f"{role} {key!r}" for role, key in keys if key) or "the dataset"
            raise InputError(
                f"This would erase the timed plays of {owner}, because plays with positions, or"
                " without times, replace their session. To add to them, give every play a time and"
                " pass --position none. To start afresh, pass --replace."
            )

    def _counts(self, statement: str) -> list[int]:
        counts = self._connection.execute(_SQL[statement], {"dataset": self._dataset}).fetchall()
        return [int(count) for count in counts[0]]

    def _execute(self, statement: str) -> int:
        return self._connection.execute(_SQL[statement], {"dataset": self._dataset}).rowcount


@contextmanager
def staging(
    database: Database, dataset: str, *, replacing: Contents | None = None
) -> Iterator[Staging]:
    with importing_into(database, dataset, replacing=replacing) as connection:
        connection.execute(_SQL["create_staging"])
        yield Staging(connection, dataset)
