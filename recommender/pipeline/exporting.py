"""`publish.export`: keep the files in a job's folder in step with its published lists."""

import logging
import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from recommender.errors import InputError, RecommenderError, describe_failure
from recommender.formats.export.entries import Entries
from recommender.formats.export.mirror import Mirror, Mirrored
from recommender.formats.export.settings import ExportSettings
from recommender.formats.export.writing import FORMATS, text_writer
from recommender.pipeline.results import playlists, require_publication
from recommender.store.runs.exports import record_export
from recommender.store.runs.records import get_run, recent_runs
from recommender.store.server.database import Database
from recommender.store.server.locks import folder_lock, holding_lock
from recommender.wording import counted

logger = logging.getLogger(__name__)

PATIENCE = "5min"  # for another export to the same folder


@dataclass(frozen=True)
class Exported:
    """With an `error`, the lists are published all the same."""

    counts: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True)
class Withdrawn:
    """`left` says which files may remain, and why."""

    files: int
    left: list[str]


def current_export(database: Database, job: str) -> ExportSettings | None:
    """That of the job's last run. Older lists, too, belong where the player looks today."""
    for run in recent_runs(database, job, 1, ["succeeded", "held"]):
        if stored := run.settings.get("publish", {}).get("export"):
            try:
                return ExportSettings.model_validate(stored)
            except ValueError:  # another release or system wrote it, which must not stop a publish
                logger.warning("The publish.export of run %d cannot be used here.", run.id)
    return None


def export_published(
    database: Database, job: str, run_id: int, settings: ExportSettings
) -> Exported:
    """Write the files, and record on the run that has just been published how that went."""
    try:
        exported = _export(database, job, settings)
        record_export(database, run_id, None)
    except (Exception, KeyboardInterrupt) as failure:
        error = f"The lists are published, but their export failed. {describe_failure(failure)}"
        with suppress(RecommenderError):  # then the run still says that it has not finished
            record_export(database, run_id, error)
        if isinstance(failure, KeyboardInterrupt):
            raise
        return Exported(error=error)
    return exported


def export_again(database: Database, job: str) -> None:
    """For when the folder has been mended."""
    publication = require_publication(database, job)
    if (settings := current_export(database, job)) is None:
        raise InputError(f"Give --format and --out: the last run of {job!r} had no publish.export.")
    exported = export_published(database, job, publication.run_id, settings)
    if exported.error:
        raise RecommenderError(exported.error)
    log_export(exported, settings)


def moved_from(earlier: ExportSettings | None, settings: ExportSettings | None) -> str | None:
    """The earlier folder may be in use still, as after one run with --set, so it is not emptied."""
    if earlier and not (settings and settings.out == earlier.out):
        return f"The files in {earlier.out} are no longer renewed. Remove them if they are unused."
    return None


def log_export(exported: Exported, settings: ExportSettings) -> None:
    for warning in filter(None, [*exported.notes, exported.error]):
        logger.warning("%s", warning)
    if not exported.error:
        logger.info("Wrote %s to %s.", counted(exported.counts["files"], "list"), settings.out)


def withdraw_files(
    database: Database, folders: Sequence[tuple[str, str]], users: Sequence[str] | None = None
) -> Withdrawn:
    """Remove these users' files, or all, from `folders`: pairs of a job and its `out`."""
    files, left = 0, []
    for job, out in folders:
        if not os.access(out, os.F_OK):
            left.append(f"The job {job!r} exported to {out}, which cannot be found from here.")
            continue
        try:
            with _alone_in(database, out):
                removed = Mirror(Path(out), job).remove(users)
        except RecommenderError as error:
            left.append(f"Files of the job {job!r} may remain in {out}. {error}")
            continue
        files += removed.files
        left += [f"{file} was edited after its export, so it stays." for file in removed.edited]
    return Withdrawn(files, left)


def _export(database: Database, job: str, settings: ExportSettings) -> Exported:
    out, chosen = Path(settings.out), FORMATS[settings.format]
    entries = Entries(out, Path(settings.relative_to) if settings.relative_to else None)
    assert chosen.suffix is not None
    # The lists are read under the lock, so the export that ends last has the newest.
    with _alone_in(database, settings.out), closing(playlists(database, job)) as lists:
        publication = require_publication(database, job)
        graph = get_run(database, publication.run_id).settings.get("graph", {})
        text = text_writer(chosen, graph.get("coordinates"), publication.published_at)
        prepared = entries.prepared(lists) if chosen.is_for_players else lists
        mirrored = Mirror(out, job).update(prepared, text, chosen.suffix)
    counts = {"files": mirrored.files} | ({"removed": mirrored.removed} if mirrored.removed else {})
    return Exported(counts, [*entries.notes, *_on_displaced(mirrored, out)])


def _alone_in(database: Database, folder: str) -> AbstractContextManager[None]:
    return holding_lock(database, folder_lock(os.path.realpath(folder)), PATIENCE)


def _on_displaced(mirrored: Mirrored, out: Path) -> list[str]:
    if not mirrored.displaced:
        return []
    (usual, name), *more = mirrored.displaced.items()
    return [
        f"{out / usual} was written or edited by someone else, so it stays, and its list is in"
        f" {name}." + f" So it is with {counted(len(more), 'other file')}." * bool(more)
    ]
