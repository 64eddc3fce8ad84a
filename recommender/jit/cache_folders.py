"""Where compiled code is kept, and who writes it when. Nothing here needs Numba."""

import atexit
import hashlib
import logging
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parents[1]
_patience_seconds = 120


@dataclass
class _Clock:
    seconds: float = 0.0


compile_clock = _Clock()  # What this process has spent compiling, or waiting for another to.


def is_kept() -> bool:
    """Whether the cache outlives this process and is shared. The temporary fallback is not."""
    return _root().name == "kernels"


def is_lacking(modules: tuple[str, ...]) -> bool:
    """Whether any kernel that these modules use has yet to be compiled."""
    return any(
        b"\n@kernel\n" in file.read_bytes() and not any(cache_folder(file).rglob("*.nbi"))
        for file in frozenset().union(*(_with_imports(_file_of(each)) for each in modules))
    )


@cache
def cache_folder(file: Path) -> Path:
    """The folder for the kernels in `file`, named after all the source that they may call.

    Numba by itself notices only changes to a kernel's own file, and would serve stale code.
    """
    source = b"".join(imported.read_bytes() for imported in sorted(_with_imports(file)))
    return _root() / hashlib.sha256(source).hexdigest()[:16]


@contextmanager
def taking_turns(folder: Path, name: str, *, waits: bool) -> Iterator[bool]:
    """Lock a kernel's cache entry, so that one process compiles it and the others load it.

    Yields False if another process holds the lock and `waits` is false. Where locking fails, the
    block runs anyway, which at worst compiles the kernel twice.
    """
    global _patience_seconds
    with warnings.catch_warnings(action="ignore"):  # it warns where the system has no locks
        from filelock import FileLock, SoftFileLock, Timeout

    folder.mkdir(0o700, exist_ok=True)
    is_our_turn, patience = True, _patience_seconds if waits else 0
    with ExitStack() as stack:
        try:
            # A SoftFileLock would stay locked after its process is killed.
            if not issubclass(FileLock, SoftFileLock):
                stack.enter_context(FileLock(folder / f"{name}.lock", patience, mode=0o600))
        except Timeout:
            is_our_turn = waits
            # A frozen process is waited for once, not for every kernel.
            _patience_seconds = 0 if waits else _patience_seconds
        except (OSError, NotImplementedError):
            pass
        yield is_our_turn
        for path in folder.rglob("*"):
            with suppress(OSError):
                if path.stat().st_mode & 0o077:
                    path.chmod(0o700 if path.is_dir() else 0o600)


@cache
def _with_imports(file: Path) -> frozenset[Path]:
    """A file, and every file of the recommender that it imports, however indirectly."""
    modules = re.findall(r"^from recommender\.(\S+) import", file.read_text("utf-8"), re.M)
    return frozenset([file]).union(*(_with_imports(_file_of(module)) for module in modules))


def _file_of(module: str) -> Path:
    return _PACKAGE / f"{module.replace('.', '/')}.py"


@cache
def _root() -> Path:
    """The first of the usual places that can be written to."""
    places = [_PACKAGE / "__pycache__", user_cache_path("recommender")]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, Path(chosen))
    for place in places:
        with suppress(OSError):
            return _private(place / "kernels")
    # A fixed name in a shared folder would let another user plant code, so this one is not kept.
    logging.getLogger(__name__).warning(
        "No folder for compiled code is writable. Set NUMBA_CACHE_DIR to compile only once."
    )
    folder = tempfile.mkdtemp(prefix="recommender-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _private(folder: Path) -> Path:
    """The cache is code that we load and run, so it is dropped if others could write it."""
    for missing in reversed([parent for parent in folder.parents if not parent.exists()]):
        missing.mkdir(0o755, exist_ok=True)
    folder.mkdir(0o700, exist_ok=True)
    if hasattr(os, "geteuid"):
        found = folder.lstat()
        if found.st_uid != os.geteuid() or folder.is_symlink():
            raise PermissionError(folder)
        if found.st_mode & 0o022:
            shutil.rmtree(folder)
            folder.mkdir(0o700)
        elif found.st_mode & 0o077:
            folder.chmod(0o700)
    tempfile.TemporaryFile(dir=folder).close()
    return folder
