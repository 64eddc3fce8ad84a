"""What a run says of itself as it goes: to the log, and to its row in `runs`."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from recommender.jit.cache import compile_clock
from recommender.parallel import Progress, no_progress
from recommender.store.runs.records import record_progress
from recommender.store.server.database import Database

logger = logging.getLogger(__name__)


class Journal:
    """Without a `run_id`, as in a dry run, nothing is written to the database."""

    def __init__(
        self, database: Database, job: str, run_id: int | None, progress: Progress | None = None
    ) -> None:
        self.run_id = run_id
        self.progress: Progress = progress or no_progress
        self.stages: list[dict[str, Any]] = []
        self.notes: list[str] = []
        self._database = database
        self._context = {"job": job, "run_id": run_id}

    @contextmanager
    def stage(self, name: str) -> Iterator[dict[str, int]]:
        """Time a stage, which fills in the counts. Its seconds are null until it has ended.

        They leave out any compiling, which is counted apart.
        """
        counts: dict[str, int] = {}
        stage: dict[str, Any] = {"name": name, "seconds": None, "counts": counts}
        self.stages.append(stage)
        self.save()
        started, compiled = time.perf_counter(), compile_clock.seconds
        yield counts
        pa.default_memory_pool().release_unused()  # NumPy, in the next stage, cannot reuse it
        if compiling := compile_clock.seconds - compiled:
            counts["compile_seconds"] = math.ceil(compiling)
        stage["seconds"] = seconds = round(max(time.perf_counter() - started - compiling, 0), 3)
        listed = ", ".join(f"{what.replace('_', ' ')} {count:,}" for what, count in counts.items())
        extra = self._context | {"stage": name, "seconds": seconds, "counts": counts}
        logger.info("%s", f"{name:8}{seconds:6.1f} s  {listed}".rstrip(), extra=extra)

    def note(self, *notes: str | None, is_warning: bool = True) -> None:
        for note in filter(None, notes):
            self.notes.append(note)
            level = logging.WARNING if is_warning else logging.INFO
            logger.log(level, "%s", note, extra=self._context)

    def warn(self, message: str) -> None:
        """For the log alone, where the run's row has it already."""
        logger.warning("%s", message, extra=self._context)

    def save(self) -> None:
        if self.run_id is not None:
            record_progress(self._database, self.run_id, self.stages, self.notes)
