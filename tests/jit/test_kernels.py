"""The kernel cache, on a copy of the package with two tiny modules added."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import recommender

CALLEE = """
from recommender.jit.kernels import inner

@inner
def constant() -> int:
    return {}
"""
CALLER = """
import logging
from recommender.paths.auto.callee import constant
from recommender.jit.kernels import kernel, load_kernels

@kernel
def answer() -> int:
    return constant()

@kernel
def unused() -> None:
    pass

def main():
    logging.basicConfig(level="INFO")
    load_kernels()
    print(answer())
"""


@pytest.fixture
def package(tmp_path):
    source, ignored = Path(recommender.__file__).parent, shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(source, tmp_path / "recommender", ignore=ignored) / "paths" / "auto"
    (package / "callee.py").write_text(CALLEE.format(1))
    (package / "caller.py").write_text(CALLER)
    return package


def run(home):
    """What the kernel returned, and how many lines announced compiling."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", "from recommender.paths.auto.caller import main; main()"],
        cwd=home,
        env=environment | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")},
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), done.stderr.count("Compiling")


def test_compiles_once_outside_an_unwritable_package_and_again_when_a_callee_changes(
    tmp_path, package
):
    # Unlike permissions, a file in the way also stops root.
    (package.parents[1] / "__pycache__").touch()
    assert [run(tmp_path), run(tmp_path)] == [(1, 1), (1, 0)]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path) == (2, 1)
