"""A job's record of the files that it has written to a folder. It lies there, hidden."""

import hashlib
import json
import os
import stat
from dataclasses import dataclass
from pathlib import Path

from recommender.errors import InputError


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def key_digest(*keys: str | int | None) -> str:
    return digest(json.dumps(keys).encode())


@dataclass(frozen=True)
class Record:
    """Digests of which list a file is, of its user, and of each content that we may have left."""

    slot: str
    user: str
    contents: tuple[str, ...]

    def matches(self, file: Path) -> bool:
        """Whether the file is as we wrote it. One that was edited or replaced is not ours."""
        try:
            status = file.lstat()
            if not stat.S_ISREG(status.st_mode):
                return False
            # A power cut can leave a new file empty.
            return not status.st_size or digest(file.read_bytes()) in self.contents
        except FileNotFoundError:
            return False


class Manifest:
    def __init__(self, folder: Path, job: str) -> None:
        self._job = job
        self.path = folder / f".recommender-{key_digest(job)[:16]}"

    def read(self) -> dict[str, Record]:
        """By file name."""
        try:
            files = json.loads(self.path.read_bytes())["files"]
            records = {
                name: Record(slot, user, tuple(contents))
                for name, (slot, user, *contents) in files.items()
            }
            for name, record in records.items():
                is_text = all(isinstance(each, str) for each in (record.slot, record.user))
                if not is_text or Path(name).name != name or "\0" in name or name[0] == ".":
                    raise ValueError(name)
        except FileNotFoundError:
            return {}
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{self.path}, which lists the files of the job {self._job!r}, is damaged."
                " Remove it, and those files."
            ) from None
        return records

    def write(self, records: dict[str, Record], drafts: Path) -> None:
        if not records:
            self.path.unlink(missing_ok=True)
            return
        files = {name: [each.slot, each.user, *each.contents] for name, each in records.items()}
        draft = drafts / "manifest"
        with draft.open("w", encoding="ascii") as stream:
            json.dump({"job": self._job, "files": files}, stream)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(self.path)
