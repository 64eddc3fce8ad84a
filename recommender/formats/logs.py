"""Log lines on standard error: plain text for people, or JSON for machines."""

import json
import logging
import os
import sys
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

from recommender.formats.text import printable

LogFormat = Literal["text", "timed", "json"]

# What a record may carry in `extra`, beside its message.
_FIELDS = ("job", "run_id", "stage", "seconds", "counts")


def configured_format() -> LogFormat:
    return "json" if os.environ.get("RECOMMENDER_LOG_FORMAT", "").lower() == "json" else "text"


def configure_logs(log_format: LogFormat) -> None:
    logger = logging.getLogger("recommender")
    logger.handlers = [_Handler(log_format)]
    logger.setLevel(logging.INFO)
    logger.propagate = False


class _Handler(logging.Handler):
    def __init__(self, log_format: LogFormat) -> None:
        super().__init__()
        self._log_format = log_format

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # a full disk or a closed pipe under the log must not fail a run
            # Looked up each time, because a progress bar replaces it while it is drawn.
            sys.stderr.write(self.format(record) + "\n")
            sys.stderr.flush()

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="seconds")
        fields = {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        message = record.getMessage()
        if self._log_format == "json":
            return json.dumps(
                {"time": time, "level": record.levelname.lower(), "message": message, **fields}
            )
        if record.levelno >= logging.WARNING:
            message = f"{record.levelname.capitalize()}: {message}"
        if self._log_format == "timed":
            message = f"{time} [{fields.get('job', 'scheduler')}] {message}"
        return printable(message)
