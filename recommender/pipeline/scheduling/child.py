"""The process of one scheduled run.

Its request comes on standard input, because other users could read a password in its arguments.
"""

import logging
import pickle
import sys
from contextlib import suppress
from pathlib import Path

from recommender.errors import describe_failure
from recommender.formats.logs import configure_logs
from recommender.parallel import limit_memory
from recommender.pipeline.running.run import execute, require_published
from recommender.pipeline.signals import interrupt_on_signals
from recommender.store.runs.schedules import SlotTakenError

logger = logging.getLogger("recommender.scheduled")


def main() -> int:
    database, request, log_format = pickle.load(sys.stdin.buffer)
    configure_logs(log_format)
    interrupt_on_signals()
    with suppress(OSError):  # short of memory, Linux should kill a run and not the scheduler
        Path("/proc/self/oom_score_adj").write_text("500")
    if megabytes := request.job.settings.scheduler.max_memory_mb:
        limit_memory(megabytes * 2**20)
    context = {"job": request.job.name}
    try:
        run = require_published(execute(database, request))
        logger.info("Run %s published its lists.", run.id, extra=context | {"run_id": run.id})
    except SlotTakenError as taken:
        logger.info("%s", taken, extra=context)
    except (Exception, KeyboardInterrupt) as error:
        logger.error("%s", describe_failure(error), extra=context)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
