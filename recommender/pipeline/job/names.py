"""A job's name is its file's stem. Commands take either the name or the path."""

import os
from pathlib import Path

from recommender.errors import InputError

SUFFIX = ".toml"

PathLike = str | os.PathLike[str]


def jobs_folder(given: PathLike | None = None) -> Path:
    return Path(given or os.environ.get("RECOMMENDER_JOBS_DIR") or "jobs").expanduser()


def job_files(folder: Path) -> list[Path]:
    """The job files in a folder. Hidden files are skipped: they are editors' locks and backups."""
    return sorted(path for path in folder.glob(f"*{SUFFIX}") if not path.name.startswith("."))


def job_name(job: PathLike) -> str:
    name = Path(job).stem if _is_path(job) else str(job)
    if not name or not name.isprintable() or len(name.encode()) > 200:
        raise InputError(f"{name!r:.80} cannot be a job's name.")
    return name


def job_path(job: PathLike, jobs_dir: PathLike | None = None) -> Path:
    name = job_name(job)
    in_folder = jobs_folder(jobs_dir) / f"{name}{SUFFIX}"
    if not _is_path(job) or (str(job) == in_folder.name and not Path(job).exists()):
        return in_folder
    return Path(job)


def _is_path(job: PathLike) -> bool:
    return not isinstance(job, str) or job.endswith(SUFFIX) or os.sep in job
