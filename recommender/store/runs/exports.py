"""What the runs record of `publish.export`: its folders, and whether it failed."""

from recommender.store.runs.records import storable
from recommender.store.server.database import Database
from recommender.store.statements import load_statements

_SQL = load_statements(__name__)


def record_export(database: Database, run_id: int, error: str | None) -> None:
    with database.brief_transaction() as connection:
        connection.execute(_SQL["record"], {"id": run_id, "error": error and storable(error)})


def export_folders(database: Database, job: str) -> list[tuple[str, str]]:
    """The job, with each folder that one of its kept runs may have written to."""
    return _folders(database, job, None)


def personal_export_folders(database: Database) -> list[tuple[str, str]]:
    """The same for every job whose lists have users."""
    return _folders(database, None, ["user", "session"])


def _folders(database: Database, job: str | None, per: list[str] | None) -> list[tuple[str, str]]:
    with database.snapshot() as connection:
        return connection.execute(_SQL["folders"], {"job": job, "per": per}).fetchall()
