"""A commented job file to start from."""

import json
from importlib.resources import files
from pathlib import Path

from recommender.errors import InputError
from recommender.pipeline.job.names import job_path


def write_starter(job: str, jobs_dir: Path | None, dataset: str | None) -> Path:
    path = job_path(job, jobs_dir)
    template = (files("recommender.pipeline.job") / "starter.toml").read_text(encoding="utf-8")
    text = template.replace('"DATASET"', json.dumps(dataset or path.stem, ensure_ascii=False))
    if path.exists():
        raise InputError(f"{path} exists already, and was left as it is.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path
