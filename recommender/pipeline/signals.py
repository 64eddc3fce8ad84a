"""Make SIGTERM end the work the way Ctrl-C does: by unwinding it."""

import signal
from types import FrameType


def interrupt_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)


def _interrupt(number: int, _frame: FrameType | None) -> None:
    # A supervisor's repeat must not cut the clean-up short. A second Ctrl-C may.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # psycopg cancels the statement in progress for this exception alone.
    raise KeyboardInterrupt(signal.Signals(number).name)
