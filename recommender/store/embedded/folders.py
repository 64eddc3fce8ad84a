"""Private folders, checked so that another user cannot have created them in advance."""

import os
import stat
from pathlib import Path

from recommender.errors import RecommenderError


def claim_folder(path: Path, *, mode: int = 0o700, owner: int | None = None) -> Path:
    """Create `path`, or check that the folder there is ours and no more open than `mode`."""
    owner = os.geteuid() if owner is None else owner
    try:
        path.mkdir(mode)
        path.chmod(mode)  # whatever the umask
    except FileExistsError:
        pass
    found = path.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid not in (owner, os.geteuid()):
        raise RecommenderError(
            f"{path} is not a folder of this user's, so the embedded database will not use it."
            " Run as its owner, or choose another RECOMMENDER_HOME."
        )
    if found.st_mode & 0o077 & ~mode:
        raise RecommenderError(f"{path} is open to other users. Run: chmod {mode:o} {path}")
    if found.st_uid != owner:
        os.chown(path, owner, -1, follow_symlinks=False)
    return path
