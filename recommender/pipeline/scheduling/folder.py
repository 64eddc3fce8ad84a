"""The jobs in a folder, sound or broken."""

from dataclasses import dataclass
from pathlib import Path

from recommender.errors import describe_failure
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.names import job_files
from recommender.pipeline.job.settings import Job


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
