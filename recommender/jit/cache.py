"""Where compiled code is kept."""

import atexit
import hashlib
import logging
import os
import re
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parents[1]


def cache_folder(file: Path) -> Path:
    """The folder for the kernels in `file`, named after all the source that they may call.

    Numba by itself notices only changes to a kernel's own file, and would serve stale code.
    """
    source = b"".join(imported.read_bytes() for imported in sorted(_with_imports(file)))
    return _root() / hashlib.sha256(source).hexdigest()[:16]


@cache
def _with_imports(file: Path) -> frozenset[Path]:
    """A file, and every file of the recommender that it imports, however indirectly."""
    modules = re.findall(r"^from recommender\.(\S+) import", file.read_text("utf-8"), re.M)
    imported = (_PACKAGE / f"{module.replace('.', '/')}.py" for module in modules)
    return frozenset([file]).union(*map(_with_imports, imported))


@cache
def _root() -> Path:
    """The first of the usual places that can be written to."""
    places = [_PACKAGE / "__pycache__", user_cache_path("recommender")]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, Path(chosen))
    for place in places:
        with suppress(OSError):
            (place / "kernels").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place / "kernels").close()
            return place / "kernels"
    # A fixed name in a shared folder would let another user plant code, so this one is not kept.
    logging.getLogger(__name__).warning(
        "No folder for compiled code is writable. Set NUMBA_CACHE_DIR to compile only once."
    )
    folder = tempfile.mkdtemp(prefix="recommender-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
