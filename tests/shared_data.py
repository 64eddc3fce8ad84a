"""The files that tests read: the samples in the repository, and the benchmarks' real data."""

from pathlib import Path

import pytest

from benchmarks.data import DATA, PAGE

ROOT = Path(__file__).resolve().parents[1]
SAMPLE_FILES = ROOT / "tests" / "files"
SHARED_DATA = DATA  # fixed at import, before any test clears the RECOMMENDER_* variables


def shared_file(name):
    """The path of a shared data file; skips the calling test where it is absent."""
    path = SHARED_DATA / name
    if not path.exists():
        pytest.skip(f"needs {name} in {SHARED_DATA}: see {PAGE}")
    return path
