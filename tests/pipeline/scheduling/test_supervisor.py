"""Whole scheduled runs that pass their limits are in tests/faults."""

import subprocess
import sys

import pytest

from recommender.pipeline.scheduling.supervisor import holds_more_than

FORKING = """
import os, sys
shared = b"x" * (100 << 20)
for _ in range(3):
    if os.fork() == 0:
        own = b"y" * (20 << 20)
        os.write(1, b".")
        break
sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_memory_that_forks_share_counts_once_and_their_own_counts_too():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", FORKING], **pipes) as run:
        assert run.stdout.read(3) == b"..."
        assert holds_more_than(150, run.pid)
        assert not holds_more_than(250, run.pid)
