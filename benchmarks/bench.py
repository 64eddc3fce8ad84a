"""Run the real commands against a throwaway embedded server, and measure them."""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from benchmarks.data import require
from recommender.store.embedded.processes import postmaster
from recommender.store.embedded.server import EmbeddedServer
from recommender.store.server.database import Database

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASED = "9168421"
SAMPLING_SHARE = 0.05  # A sample walks the page tables of each fork.


@dataclass(frozen=True)
class Measured:
    """`gigabytes` is the command's peak, plus the most that its forks and the server held.

    `cpu_seconds` are the command's and its forks'. Other work on the machine hardly moves them.
    """

    seconds: float
    gigabytes: float
    output: Any
    cpu_seconds: float = 0

    def stage(self, name: str) -> Any:
        return next(stage for stage in self.output["stages"] if stage["name"] == name)


@dataclass(frozen=True)
class Bench:
    folder: Path
    server: EmbeddedServer
    code: Path = CHECKOUT

    @property
    def database(self) -> Database:
        return Database(self.server.parameters)

    def run(
        self, *arguments: str | Path, as_json: bool = True, watch_others: bool = True
    ) -> Measured:
        """Watching the memory of the forks and the server takes SAMPLING_SHARE of a core."""
        environment = os.environ | {"RECOMMENDER_HOME": str(self.server.home)}
        environment.pop("RECOMMENDER_DATABASE_URL", None)
        command = [sys.executable, "-m", "recommender", *map(str, arguments), *["--json"] * as_json]
        started = next_sample = time.perf_counter()
        others_peak = 0
        with (
            tempfile.TemporaryFile() as output,
            subprocess.Popen(command, env=environment, cwd=self.code, stdout=output) as process,
        ):
            while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
                if watch_others and (now := time.perf_counter()) >= next_sample:
                    others_peak = max(others_peak, self._server_bytes() + _forks_bytes(process.pid))
                    next_sample = now + (time.perf_counter() - now) / SAMPLING_SHARE
                time.sleep(0.1)
            seconds = time.perf_counter() - started
            if ended[1]:
                raise SystemExit(f"Failed: {' '.join(command)}")
            output.seek(0)
            peak = ended[2].ru_maxrss * 1024 + others_peak
            cpu = ended[2].ru_utime + ended[2].ru_stime
            return Measured(seconds, peak / 1e9, json.load(output) if as_json else None, cpu)

    def job_from_init(self, name: str, plays: Path, use: str) -> Path:
        """Import the plays as the dataset `name`, and let `init` write a job for them."""
        self.run("import", "sessions", plays, f"--dataset={name}")
        self.run("init", name, f"--for={use}", f"--jobs-dir={self.folder}", as_json=False)
        return self.folder / f"{name}.toml"

    def _server_bytes(self) -> int:
        """Each process's own memory, and the shared buffers once."""
        own, shared = 0, 0
        if server := postmaster(self.server.data):
            for process in server.children():
                with suppress(psutil.Error):
                    memory = process.memory_info()
                    own, shared = own + memory.rss - memory.shared, max(shared, memory.shared)
        return own + shared


def _forks_bytes(pid: int) -> int:
    """What they do not share with the command."""
    try:
        return sum(fork.memory_full_info().uss for fork in psutil.Process(pid).children())
    except psutil.Error:
        return 0


def released_code() -> Path:
    """It is kept in build/, so that it compiles only once."""
    folder = CHECKOUT / "build" / RELEASED
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASED], cwd=CHECKOUT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


@contextmanager
def fresh_bench(*, released: bool = False) -> Iterator[Bench]:
    """With `released`, the commands are those of that commit, which git must be able to find."""
    with tempfile.TemporaryDirectory(prefix="recommender-benchmark-") as scratch:
        code = released_code() if released else CHECKOUT
        bench = Bench(Path(scratch), EmbeddedServer(Path(scratch, "home")), code)
        bench.server.start()
        try:
            bench.run("db", "upgrade", as_json=False)
            yield bench
        finally:
            bench.server.stop()


def print_tables(
    package: str, benchmarks: Mapping[str, Callable[[], str]], files: Mapping[str, list[str]]
) -> None:
    """Run the benchmarks that the command line names, or all. `files` are the data of each."""
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{package}")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    names = parser.parse_args().names or list(benchmarks)
    if unknown := set(names) - set(benchmarks):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    require(file for name in names for file in files.get(name, []))
    for name in names:
        print(f"## {name}\n\n{benchmarks[name]()}\n", flush=True)
