"""The operating-system account that the server runs as: ours, unless we are root."""

import os
import pwd
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Self

from recommender.errors import RecommenderError

# PostgreSQL refuses root. `nobody` will not do: whatever else runs as it could read the data.
SERVICE_ACCOUNT = "recommender-db"


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int

    @classmethod
    def for_server(cls) -> Self:
        if os.geteuid() != 0:
            return cls(os.geteuid(), os.getegid())
        entry = _service_account()
        return cls(entry.pw_uid, entry.pw_gid)

    def run(
        self,
        command: Sequence[str | Path],
        *,
        data: Path | None = None,
        log: IO[bytes] | None = None,
        pass_fds: Sequence[int] = (),
    ) -> bool:
        """Whether `command` succeeded. It sees none of our environment, PG variables included.

        `data` goes in PGDATA, because pg_ctl hands the value of -D to a shell.
        """
        identity: dict[str, Any] = {}
        if self.uid != os.geteuid():
            identity = {"user": self.uid, "group": self.gid, "extra_groups": []}
        finished = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log or subprocess.DEVNULL,
            stderr=subprocess.STDOUT,
            cwd="/",
            env={"PATH": os.defpath, "LC_ALL": "C", "PGDATA": data or ""},
            pass_fds=pass_fds,
            **identity,
        )
        return finished.returncode == 0

    def can_reach(self, path: Path) -> bool:
        return self.run(["test", "-x", path])


def own_name() -> str:
    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        raise RecommenderError(
            f"The embedded database needs a user with a name, and {os.geteuid()} has none."
            " Add it to /etc/passwd, or set RECOMMENDER_DATABASE_URL."
        ) from None


def _service_account() -> pwd.struct_passwd:
    try:
        return pwd.getpwnam(SERVICE_ACCOUNT)
    except KeyError:
        pass
    if useradd := shutil.which("useradd", path="/usr/sbin:/sbin:/usr/bin"):
        options = "--system --no-create-home --home-dir /nonexistent --shell /bin/false"
        subprocess.run([useradd, *options.split(), SERVICE_ACCOUNT], capture_output=True)
    try:
        return pwd.getpwnam(SERVICE_ACCOUNT)
    except KeyError:
        raise RecommenderError(
            f"PostgreSQL does not run as root, and the account {SERVICE_ACCOUNT!r} could not be"
            " created for it. Create it, run as an ordinary user, or set RECOMMENDER_DATABASE_URL."
        ) from None
