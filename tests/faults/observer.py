"""An administrator who stops the product at a chosen statement, and looks for what it left."""

from contextlib import closing, contextmanager

from tests.processes import eventually

_GATE = """
create or replace function public.gate() returns trigger language plpgsql
as 'begin perform pg_advisory_xact_lock_shared(1); return null; end';
create or replace function public.ddl_gate() returns event_trigger language plpgsql
as 'begin perform pg_advisory_xact_lock_shared(1); end';
"""
_LEFTOVERS = """
select 'lock' from pg_locks join pg_stat_activity using (pid)
where usename = 'recommender' and datname = current_database()
union all
select relname from pg_class where relpersistence = 't'
union all
select tablename from pg_tables
where tablename ~ '^(edges|nodes)_' and split_part(tablename, '_', 2) not in ({graphs})
"""
_ORPHANS = """
select run_id from recommender.path_history union select run_id from recommender.run_items
except select id from recommender.runs where status in ('succeeded', 'held')
"""


class Observer:
    def __init__(self, database):
        self._database = database
        self._connection = database.connect()

    @property
    def version(self):
        return self._connection.info.server_version

    def close(self):
        self._connection.close()

    def reconnect(self):
        self.close()
        self._connection = self._database.connect()

    def sql(self, statement):
        cursor = self._connection.execute(statement)
        return cursor.fetchall() if cursor.description is not None else None

    @contextmanager
    def _holding(self, lock):
        """Gives a function that lists the backends which are waiting for the lock."""
        with closing(self._database.connect()) as holder:
            holder.execute(f"begin; {lock}")
            blocked = f"{holder.info.backend_pid} = any (pg_blocking_pids(pid))"
            yield lambda: self.sql(f"select pid from pg_stat_activity where {blocked}")

    def before_using(self, table, mode="access exclusive"):
        return self._holding(f"lock table {table} in {mode} mode")

    def after(self, change, table, when="true"):
        """Stop with a change made but not committed."""
        self.sql(
            f"{_GATE} create or replace trigger gate after {change} on recommender.{table}"
            f" for each row when ({when}) execute function public.gate()"
        )
        return self._holding("select pg_advisory_xact_lock(1)")

    def after_ddl(self, command):
        self.sql(
            f"{_GATE} create event trigger gate on ddl_command_end when tag in ('{command}')"
            " execute function public.ddl_gate()"
        )
        return self._holding("select pg_advisory_xact_lock(1)")

    def in_stage(self, stage):
        """Stop the next run as deep in a stage as a lock can: with most of its work in flight."""
        match stage:
            case "read":
                return self.before_using("recommender.session_items")
            case "graph":  # written and indexed, and half attached
                return self.before_using("only recommender.graph_edges", "share")
            case "search":  # of a run that reuses the first graph
                return self.before_using("recommender.edges_1")
            case "publish":  # the old rows are deleted and the new ones inserted
                return self.after("insert", "recommended_paths")
            case "prune":
                return self.after("delete", "runs")

    def runs(self):
        return self.sql("select status, error from recommender.runs order by id")

    def await_no_leftovers(self, *, has_schema=True):
        graphs = "select id::text from recommender.graphs" if has_schema else "''"
        eventually(lambda: not self.sql(_LEFTOVERS.format(graphs=graphs)))
        assert not (has_schema and self.sql(_ORPHANS))
