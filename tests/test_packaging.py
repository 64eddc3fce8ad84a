"""What pyproject.toml promises, and the files that repeat it."""

import re
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.shared_data import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_every_image_or_install_that_names_a_version_names_this_one():
    files = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *(ROOT / "jobs").rglob("*.*")]
    texts = (file.read_text(encoding="utf-8") for file in [*files, ROOT / "jobs/deploy/Dockerfile"])
    named = re.findall(r"recommender(?::|==|-|@)v?(\d+\.\d+\.\d+)", "\n".join(texts))
    assert set(named) == {PROJECT["version"]}


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.13", "linux", "aarch64", True),
        ("3.13", "darwin", "arm64", True),
        ("3.13", "win32", "AMD64", True),
        ("3.13", "win32", "ARM64", False),
        ("3.14", "linux", "x86_64", True),
        ("3.14", "linux", "aarch64", False),
        ("3.14", "darwin", "x86_64", False),
        ("3.14", "win32", "AMD64", False),
        ("3.15", "linux", "x86_64", False),
    ],
)
def test_chardetng_is_required_only_where_it_has_a_wheel(python, system, machine, has_wheel):
    (requirement,) = (Requirement(each) for each in PROJECT["dependencies"] if "chardetng" in each)
    platform = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    assert requirement.marker.evaluate(platform) == has_wheel
