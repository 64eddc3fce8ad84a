"""The `recommender` command, and the one place where failures become exit statuses."""

import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from recommender.bundled import DISTRIBUTION
from recommender.cli import datasets, db, importing, jobs
from recommender.cli.datasets import erase_user
from recommender.cli.db import sql
from recommender.cli.demo import demo
from recommender.cli.monitoring import doctor, runs, status
from recommender.cli.options import DatabaseUrl, JobsDir, Logs
from recommender.cli.ordering import order
from recommender.cli.results import export, report, show
from recommender.cli.running import rerun, rollback, run, schedule
from recommender.cli.solve import solve
from recommender.cli.tuning import evaluate, init, tune
from recommender.errors import InputError, RecommenderError, describe_failure
from recommender.formats.logs import configure_logs, configured_format
from recommender.pipeline.signals import interrupt_on_signals

logger = logging.getLogger(__name__)


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt as interrupt:  # Typer would exit without a word
            raise RecommenderError(describe_failure(interrupt)) from None


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _add_commands(panel: str, *commands: Callable[..., None]) -> None:
    for command in commands:
        app.command(rich_help_panel=panel)(command)


_add_commands("Start", demo, init, tune, doctor, solve)
_add_commands("Run", run, schedule, rerun, rollback)
_add_commands("Look", show, sql, export, order, report, evaluate, status, runs)
_add_commands("Data", erase_user)
for name, group in {"import": importing, "datasets": datasets, "jobs": jobs, "db": db}.items():
    app.add_typer(group.app, name=name, rich_help_panel="Data")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(version(DISTRIBUTION))
        raise typer.Exit


@app.callback()
def _shared_flags(
    database_url: DatabaseUrl = None,
    jobs_dir: JobsDir = None,
    log_format: Logs = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Recommend playlists and itineraries: the heaviest paths through what goes together."""
    flags = {"DATABASE_URL": database_url, "JOBS_DIR": jobs_dir, "LOG_FORMAT": log_format}
    os.environ.update({f"RECOMMENDER_{name}": str(flag) for name, flag in flags.items() if flag})
    configure_logs(configured_format())


def main() -> None:
    configure_logs(configured_format())
    interrupt_on_signals()
    # In an ASCII locale, printing a title with other characters must not crash the command.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="recommender")
    except Exception as error:
        if os.environ.get("RECOMMENDER_DEBUG"):
            raise
        logger.error("%s", describe_failure(error))
        sys.exit(2 if isinstance(error, InputError | UnicodeError) else 1)
