"""Find and read job files, with errors that name the file and the key."""

import json
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from recommender.errors import InputError, describe_failure, did_you_mean
from recommender.formats.export.settings import FOLDER_KEYS, absolute_folder
from recommender.formats.read.files.decoding import read_text
from recommender.pipeline.job.names import job_files, job_name, job_path
from recommender.pipeline.job.overrides import apply_overrides
from recommender.pipeline.job.settings import Job, JobSettings
from recommender.wording import counted


def load_job(
    job: str | os.PathLike[str],
    jobs_dir: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Job:
    """`job` is a name in the jobs folder, or a file's path."""
    path = job_path(job, jobs_dir)
    if not path.is_file():
        hint = did_you_mean(path.stem, (file.stem for file in job_files(path.parent)))
        raise InputError(f"There is no job file {path}.{hint or ' `recommender init` makes one.'}")
    return parse_job(read_text(path), path, overrides)


def parse_job(text: str, path: Path, overrides: Mapping[str, Any] | None = None) -> Job:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    _anchor_folders(document, path.parent)
    return make_job(job_name(path), document, overrides, origin=str(path))


def _anchor_folders(document: dict[str, Any], start: Path) -> None:
    """A relative folder starts at the job file, since each command has its own working folder."""
    match document:
        case {"publish": {"export": dict(export)}}:
            for key in FOLDER_KEYS:
                if isinstance(export.get(key), str):
                    export[key] = absolute_folder(export[key], start)


def make_job(
    name: str, document: Mapping[str, Any], overrides: Mapping[str, Any] | None, *, origin: str
) -> Job:
    if overrides:
        document = apply_overrides(document, overrides)
        origin += " with its overrides"
    try:
        settings = JobSettings.model_validate(document)
    except ValidationError as error:
        raise InputError(f"{origin}: {'; '.join(map(_describe, error.errors()[:3]))}") from None
    if "\\u0000" in json.dumps(settings.resolved()).replace("\\\\", ""):
        raise InputError(f"{origin}: PostgreSQL cannot store the character U+0000.")
    return Job(name, settings)


def _describe(problem: ErrorDetails) -> str:
    key = ".".join(map(str, problem["loc"]))
    match problem["type"]:
        case "missing":
            return f"{key} is missing" if "." in key else f"[{key}] is missing"
        case "value_error":
            cause = str(problem["ctx"]["error"])
            return f"{key}: {cause}" if key else cause
        case "too_short":
            return f"{key} needs at least {counted(problem['ctx']['min_length'], 'value')}"
        case "model_type":
            return f"{key} should be a section: [{key}]"
        case _:
            given = problem["input"]
            options = problem.get("ctx", {}).get("expected", "").split("'")[1::2]
            hint = did_you_mean(given, options) if isinstance(given, str) else ""
            expected = problem["msg"].removeprefix("Input ")
            return f"{key} {expected}, not {given!r:.60}{hint and '.' + hint}"


@dataclass(frozen=True)
class JobFolder:
    """`broken` maps the name of each unusable job to what is wrong with its file."""

    jobs: dict[str, Job]
    broken: dict[str, str]


def read_folder(folder: Path) -> JobFolder:
    jobs, broken = {}, {}
    for path in job_files(folder):
        try:
            jobs[path.stem] = load_job(path)
        except Exception as error:  # whatever one file does, the others must go on
            broken[path.stem] = describe_failure(error)
    return JobFolder(jobs, broken)
