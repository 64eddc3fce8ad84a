"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

LARGEST_NUMBER = 2**62  # an id or a limit must fit PostgreSQL's bigint

JobArgument = Annotated[
    str, typer.Argument(metavar="JOB", help="A job's name, or its file's path.")
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        "--database-url",
        metavar="URL",
        help="A PostgreSQL 14+ server. Default: RECOMMENDER_DATABASE_URL, else the embedded one.",
    ),
]
JobsDir = Annotated[
    Path | None,
    typer.Option(
        "--jobs-dir", metavar="DIR", help="Job files. Default: RECOMMENDER_JOBS_DIR, else ./jobs."
    ),
]
Logs = Annotated[
    Literal["text", "json"] | None,
    typer.Option(help="Logs on standard error. Default: RECOMMENDER_LOG_FORMAT, else text."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a job key, as in paths.length=12."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the heavy stages on.")
]
DryRunFlag = Annotated[
    bool, typer.Option("--dry-run", help="Show what would change; change nothing.")
]
Force = Annotated[bool, typer.Option("--force", help="Publish even none, or far fewer lists.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")]
Seed = Annotated[str | None, typer.Option(metavar="KEY", help="Only this item's lists.")]
User = Annotated[str | None, typer.Option(metavar="KEY", help="Only this user's lists.")]
Session = Annotated[str | None, typer.Option(metavar="KEY", help="Only this session's lists.")]
Group = Annotated[str | None, typer.Option(metavar="VALUE", help="Only this group's lists.")]
RelativeTo = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Write the paths in playlists relative to this folder."),
]
