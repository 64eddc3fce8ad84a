"""The errors meant for users. The command line prints their message and nothing else."""

from collections.abc import Iterable
from difflib import get_close_matches


class RecommenderError(Exception):
    """The work failed; the message names the cause. Exit status 1."""


class InputError(RecommenderError, ValueError):
    """A file, setting or argument is wrong; the message names it. Exit status 2."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to an error about `name`, or nothing if no known name is close."""
    matches = get_close_matches(name, list(known), n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""


def describe_failure(error: BaseException) -> str:
    """One line for any exception, as the terminal and `runs.error` show it."""
    match error:
        case RecommenderError():
            return str(error)
        case KeyboardInterrupt():
            return f"Stopped by {str(error) or 'SIGINT'}."
        case MemoryError():
            return "Out of memory."
        case OSError(filename=str(filename), strerror=str(cause)):
            return f"{filename}: {cause}."
        case _:
            return f"Unexpected {type(error).__name__}: {error}"
