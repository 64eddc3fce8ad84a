"""The kernel cache, on a copy of the package with two tiny modules added."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest

import recommender
from recommender.jit.cache_folders import _with_imports

pytestmark = pytest.mark.slow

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
OVERRUNS = """
import logging
import numpy as np
from recommender.jit.kernels import Longs, expanded, generic, inlined, inner, kernel, unsigned
from recommender.jit.kernels import load_kernels

def read(values: Longs, place: int) -> int:
    return values[unsigned(place)]

by_inner, by_inlined, by_generic, by_expanded = (
    decorate(read) for decorate in (inner, inlined, generic, expanded)
)

@kernel
def overrun(values: Longs, way: int) -> int:
    if way == 0:
        values[len(values)] = 1
    if way == 1:
        return by_inner(values, len(values))
    if way == 2:
        return by_inlined(values, len(values))
    if way == 3:
        return by_generic(values, len(values))
    if way == 4:
        return by_expanded(values, len(values))
    return 0

def main():
    logging.basicConfig(level="INFO")
    load_kernels()
    caught = 0
    for way in range(5):
        try:
            overrun(np.zeros(8, np.int64)[:4], way)  # unchecked, it stays in memory of ours
        except IndexError:
            caught += 1
    print(caught)
"""


@pytest.fixture
def package(tmp_path):
    source, ignored = Path(recommender.__file__).parent, shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(source, tmp_path / "recommender", ignore=ignored) / "paths" / "auto"
    (package / "callee.py").write_text(CALLEE.format(1))
    (package / "caller.py").write_text(CALLER)
    return package


@pytest.fixture(autouse=True)
def _numbas_defaults(monkeypatch):
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        monkeypatch.delenv(name)


def run(home, umask=-1, **settings):
    """What the kernel returned, and how many lines announced compiling."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", "from recommender.paths.auto.caller import main; main()"],
        cwd=home,
        env=os.environ | settings | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")},
        capture_output=True,
        text=True,
        check=True,
        umask=umask,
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


def test_checked_code_catches_every_overrun_and_shares_no_cache_entry(tmp_path, package):
    (package / "caller.py").write_text(OVERRUNS)
    checked = {"NUMBA_BOUNDSCHECK": "1"}
    first = [run(tmp_path), run(tmp_path, **checked), run(tmp_path, **checked, NUMBA_OPT="1")]
    assert first == [(0, 1), (5, 1), (5, 1)]
    assert [run(tmp_path), run(tmp_path, **checked)] == [(0, 0), (5, 0)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_anew(tmp_path, package, suffix):
    run(tmp_path)
    for kept, file in zip((0, 40), tmp_path.rglob(f"*.{suffix}"), strict=True):
        file.write_bytes(file.read_bytes()[:kept])
    assert [run(tmp_path), run(tmp_path)] == [(1, 1), (1, 0)]


def test_processes_that_start_together_compile_a_kernel_once(tmp_path, package):
    (package / "caller.py").write_text(CALLER.replace("@kernel\ndef unused", "def unused"))
    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(run, [tmp_path] * 3)) == [(1, 0), (1, 0), (1, 1)]


def test_the_cache_is_private_and_is_dropped_if_it_was_not(tmp_path, package):
    kernels = package.parents[1] / "__pycache__" / "kernels"
    run(tmp_path, umask=0)
    assert {path.stat().st_mode & 0o077 for path in (kernels, *kernels.rglob("*"))} == {0}
    assert not kernels.parent.stat().st_mode & 0o022
    kernels.chmod(0o777)
    assert run(tmp_path) == (1, 1)


def test_a_second_process_compiles_ahead_and_only_what_is_lacking(tmp_path, package):
    script = """
import psutil
from recommender.jit.cache import compiling_ahead
for _ in range(2):
    with compiling_ahead("paths.auto.caller"):
        print(len(helpers := psutil.Process().children()))
        psutil.wait_procs(helpers)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True
    )
    assert done.stdout.split() == [b"1", b"0"]
    assert run(tmp_path) == (1, 0)


def test_every_file_that_a_kernel_calls_into_names_its_cache():
    """The cache follows import lines, so one written another way would hide a change."""
    package = Path(recommender.__file__).parent
    files = [
        file
        for file in package.rglob("*.py")
        if re.search(r"^@(kernel|inner|inlined)", file.read_text(), re.M)
    ]
    assert len(files) > 20
    for file in files:
        name = ".".join(file.relative_to(package.parent).with_suffix("").parts)
        compiled = [each for each in vars(import_module(name)).values() if hasattr(each, "py_func")]
        assert {Path(each.py_func.__code__.co_filename) for each in compiled} <= _with_imports(file)
