"""Create, start and stop the embedded server. It keeps running between commands."""

import fcntl
import hashlib
import logging
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs
from psycopg import pq
from psycopg.conninfo import make_conninfo

from recommender.errors import RecommenderError
from recommender.store.embedded import processes
from recommender.store.embedded.account import Account, own_name
from recommender.store.embedded.binaries import MAJOR_VERSION, copied_programs, installed_programs
from recommender.store.embedded.configuration import PORT, configuration_files
from recommender.store.embedded.folders import claim_folder
from recommender.store.server.url import Parameters

logger = logging.getLogger(__name__)

ROLE = "recommender"
_LONGEST_SOCKET_FOLDER = 85
_PATIENCE_SECONDS = 300

_INITDB_OPTIONS = (
    f"--username={ROLE} --auth=reject --encoding=UTF8"
    " --locale=C --locale-provider=builtin --builtin-locale=C.UTF-8"
)
# libpq's variables are meant for another server, and these would divert or stop our connections.
_OVERRIDES = {
    "PGHOSTADDR": ("hostaddr", ""),
    "PGOPTIONS": ("options", ""),
    "PGTARGETSESSIONATTRS": ("target_session_attrs", "any"),
    "PGCHANNELBINDING": ("channel_binding", "prefer"),
    "PGGSSENCMODE": ("gssencmode", "disable"),
    "PGSSLMODE": ("sslmode", "disable"),
    "PGSSLCERTMODE": ("sslcertmode", "allow"),
    "PGSSLNEGOTIATION": ("sslnegotiation", "postgres"),
    "PGSSLROOTCERT": ("sslrootcert", ""),
    "PGREQUIREAUTH": ("require_auth", ""),
    "PGREQUIREPEER": ("requirepeer", ""),
}


@dataclass(frozen=True)
class EmbeddedServer:
    home: Path

    @classmethod
    def from_environment(cls) -> Self:
        home = os.environ.get("RECOMMENDER_HOME") or platformdirs.user_data_dir("recommender")
        return cls(Path(home).expanduser().resolve())

    @property
    def folder(self) -> Path:
        """Private to the server's account. Holds the data and, if its path fits, the socket."""
        return self.home / f"postgresql-{MAJOR_VERSION}"

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def log(self) -> Path:
        return self.home / "postgresql.log"

    @property
    def socket_folder(self) -> Path:
        path = os.fsencode(self.folder)
        if len(path) <= _LONGEST_SOCKET_FOLDER and path.isascii() and b"," not in path:
            return self.folder
        return Path("/tmp", f"recommender-{os.geteuid()}-{hashlib.sha256(path).hexdigest()[:16]}")

    @property
    def parameters(self) -> Parameters:
        ours = {"host": str(self.socket_folder), "port": PORT, "user": ROLE, "dbname": "postgres"}
        has_service = "PGSERVICE" in os.environ  # its file may set any of them
        known = {option.keyword.decode() for option in pq.Conninfo.parse(b"")}
        return ours | {
            keyword: value
            for name, (keyword, value) in _OVERRIDES.items()
            if keyword in known and (has_service or name in os.environ)
        }

    @property
    def exists(self) -> bool:
        return os.path.lexists(self.folder) or bool(self.other_majors)

    @property
    def is_running(self) -> bool:
        return processes.postmaster(self.data) is not None

    @property
    def other_majors(self) -> list[Path]:
        """The folders that another major version of PostgreSQL has left in the home."""
        folders = self.home.glob("postgresql-[0-9]*")
        return sorted(
            folder
            for folder in folders
            if folder != self.folder and folder.name.removeprefix("postgresql-").isdigit()
        )

    def require_our_major(self) -> None:
        """An empty new database in the place of the user's data would look like its loss."""
        others = [] if os.path.lexists(self.data) else self.other_majors
        versions = {folder: folder.name.removeprefix("postgresql-") for folder in others}
        with suppress(OSError):
            versions[self.folder] = (self.data / "PG_VERSION").read_text(errors="replace").strip()
        for folder, version in versions.items():
            if version != str(MAJOR_VERSION):
                raise RecommenderError(
                    f"{folder} holds data of PostgreSQL {version}, and this release has"
                    f" {MAJOR_VERSION}. Dump it with the release that wrote it, move the folder"
                    " away and restore the dump; or choose another RECOMMENDER_HOME."
                )

    def start(self) -> None:
        """Returns once the server is ready. Safe to call from several processes at once."""
        with self._exclusively():
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while True:
                if (process := processes.postmaster(self.data)) is None:
                    self._launch()
                elif time.monotonic() > deadline:
                    raise self._failure("become ready")
                elif not processes.is_ready(self.data) or self._is_recovering():
                    time.sleep(0.05)
                elif (self.socket_folder / f".s.PGSQL.{PORT}").exists():
                    return
                else:  # a cleaner of /tmp has taken the socket
                    processes.shut_down(process, seconds=_PATIENCE_SECONDS)

    def stop(self) -> bool:
        """Whether there was a server to stop."""
        if not self.home.exists():
            return False
        with self._exclusively():
            process = processes.postmaster(self.data)
            if process and not processes.shut_down(process, seconds=_PATIENCE_SECONDS):
                raise self._failure("stop")
            if process and self.socket_folder != self.folder:
                shutil.rmtree(self.socket_folder, ignore_errors=True)
            return process is not None

    def _is_recovering(self) -> bool:
        """After the crash of one backend, the pid file goes on saying that the server is ready."""
        address = make_conninfo(connect_timeout=5, **self.parameters)
        return pq.PGconn.ping(address.encode()) == pq.Ping.REJECT

    @contextmanager
    def _exclusively(self) -> Iterator[None]:
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            with open(self.home / "postgresql.lock", "ab", opener=_private) as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                yield
        except OSError as error:
            raise RecommenderError(
                f"The embedded database cannot use {error.filename or self.home}: {error.strerror}."
                " Set RECOMMENDER_HOME to a folder of this user's."
            ) from error

    def _launch(self) -> None:
        account = Account.for_server()
        own_name()  # initdb would fail without one, and less clearly
        self.require_our_major()
        claim_folder(self.folder, owner=account.uid)
        claim_folder(self.socket_folder, owner=account.uid)
        programs = installed_programs()
        if not account.can_reach(programs / "postgres"):
            programs = copied_programs()

        with _way_in(self.folder, account) as (folder, descriptor):
            self._take_over(descriptor)

            def run(action: str, data: str, program: str, *arguments: str) -> None:
                with open(self.log, "ab", opener=_private) as log:
                    command = [str(programs / program), *arguments]
                    if not account.run(command, data=folder / data, log=log, pass_fds=[descriptor]):
                        raise self._failure(action)

            if is_new := not self.data.exists():
                for abandoned in self.folder.glob("draft-*"):
                    shutil.rmtree(abandoned, ignore_errors=True)
                draft = f"draft-{uuid.uuid4().hex}"  # so that a killed initdb leaves no half server
                run("initialise", draft, "initdb", *_INITDB_OPTIONS.split())
                (self.folder / draft).rename(self.data)

            sockets = folder if self.socket_folder == self.folder else self.socket_folder
            for name, text in configuration_files(sockets).items():
                with open(self.data / name, "w", encoding="utf-8", opener=_private) as file:
                    file.write(text)
            options = f"--options=-c cluster_name={processes.cluster_name(self.data)}"
            wait = f"--timeout={_PATIENCE_SECONDS}"
            run("start", self.data.name, "pg_ctl", "start", "--silent", wait, options)
        logger.info(
            "%s",
            f"{'Created' if is_new else 'Started'} the embedded PostgreSQL in {self.home}."
            " It runs until `recommender db stop`.",
        )

    def _take_over(self, descriptor: int) -> None:
        """Lock the folder. A server inherits this lock, so getting it proves that none runs."""
        deadline = time.monotonic() + 30
        while not _try_lock(descriptor):
            if time.monotonic() > deadline:
                raise RecommenderError(
                    f"A server that cannot be seen from here, perhaps in another container, is"
                    f" using {self.folder}. Stop it, or choose another RECOMMENDER_HOME."
                )
            processes.kill_orphans(self.data)
            time.sleep(0.1)
        (self.data / "postmaster.pid").unlink(missing_ok=True)
        (self.socket_folder / f".s.PGSQL.{PORT}.lock").unlink(missing_ok=True)

    def _failure(self, action: str) -> RecommenderError:
        lines = self.log.read_text(errors="replace").splitlines()[-10:]
        causes = [line for line in lines if "FATAL" in line or "initdb: " in line] or lines
        cause = f": {causes[-1].strip()}" if causes else ""
        return RecommenderError(f"The embedded database did not {action}{cause} (see {self.log})")


@contextmanager
def _way_in(folder: Path, account: Account) -> Iterator[tuple[Path, int]]:
    """A path by which `account` reaches `folder`, and the descriptor that it must inherit.

    Under a private parent such as /root, that path leads through the open descriptor, so no
    parent has to be opened up.
    """
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        reachable = account.can_reach(folder)
        yield (folder if reachable else Path(f"/proc/self/fd/{descriptor}")), descriptor
    finally:
        os.close(descriptor)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _private(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NOFOLLOW, 0o600)
