"""The package works away from the checkout. Its dependencies are borrowed, to need no network."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from numba.core.caching import UserProvidedCacheLocator

import recommender.lists.tours.search as tours
import recommender.paths.auto.search as search
from recommender.jit import cache_folders
from recommender.jit.kernels import load_kernels
from tests.product import SMALL_JOB
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]
PACKAGED = ["recommender", "migrations", "jobs", "pyproject.toml", "README.md", ".gitignore"]


def run(*command, cwd=None):
    finished = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def install(what, folder):
    """Gives a function that runs the installed command in `folder`."""
    environment = folder / "an environment"
    venv.create(environment, symlinks=True)
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = environment / "bin" / "python"
    run(*PIP, "--python", python, "install", *OFFLINE, "--ignore-installed", "--no-compile", what)
    origin = run(python, "-c", "import recommender; print(recommender.__file__)", cwd=folder)
    assert origin.startswith(str(packages))
    assert not (packages / "migrations").exists()
    return lambda *arguments: run(environment / "bin" / "recommender", *arguments, cwd=folder)


def lend_compiled_kernels(package):
    """Spare an install a minute of compiling. It takes only what was made from the same source."""
    load_kernels()
    ours, theirs = Path(search.__file__).parents[2], package / "__pycache__" / "kernels"
    subfolder = UserProvidedCacheLocator.get_suitable_cache_subpath  # named after a source's folder
    theirs.mkdir(0o700, parents=True)
    sources = (cache_folders._with_imports(Path(each.__file__)) for each in (search, tours))
    for file in frozenset().union(*sources):
        folder = cache_folders.cache_folder(file)
        if (compiled := folder / subfolder(file)).exists():
            installed = package / file.relative_to(ours)
            shutil.copytree(
                compiled, theirs / folder.name / subfolder(installed), dirs_exist_ok=True
            )


def test_a_wheel_runs_the_demo(tmp_path, monkeypatch):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT)
    recommender = install(*tmp_path.glob("*.whl"), tmp_path)
    lend_compiled_kernels(*tmp_path.glob("*/lib/*/site-packages/recommender"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    assert "recommended_path_items" in recommender("demo")
    all_titled = "select count(*) > 0 and count(*) = count(title) as ok from run_items"
    assert '"ok": true' in recommender("sql", all_titled, "--json")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_a_git_url_migrates_and_runs_a_job(tmp_path):
    repository = tmp_path / "repository"
    git = ["git", f"--git-dir={repository}", "-c", "user.name=test", "-c", "user.email=test"]
    run("git", "init", "--bare", repository)
    run(*git, f"--work-tree={ROOT}", "add", *PACKAGED, cwd=ROOT)
    run(*git, f"--work-tree={ROOT}", "commit", "--no-gpg-sign", "--message=All", cwd=ROOT)
    recommender = install(f"git+{repository.as_uri()}", tmp_path)

    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,1\nb,c,1\n")
    (tmp_path / "small.toml").write_text(SMALL_JOB)
    recommender("import", "edges", "edges.csv", "--dataset", "small")
    assert "published 1 list" in recommender("run", "small.toml")
