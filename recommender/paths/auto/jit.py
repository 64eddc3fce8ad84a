"""How this package is compiled: once per install, into a cache that cannot go stale.

Compiled functions never allocate: Python hands them their arrays. That lets Numba leave out
reference counting, which halves the compile time and keeps threads off each other's cache lines.
"""

import atexit
import hashlib
import logging
import re
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import config, event, types
from numpy.typing import NDArray
from platformdirs import user_cache_path

Flags = Annotated[NDArray[np.bool_], types.Array(types.boolean, 1, "C")]
Ints = Annotated[NDArray[np.int32], types.Array(types.int32, 1, "C")]
Longs = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C")]
Floats = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]
FlagGrid = Annotated[NDArray[np.bool_], types.Array(types.boolean, 2, "C")]
IntGrid = Annotated[NDArray[np.int32], types.Array(types.int32, 2, "C")]
LongGrid = Annotated[NDArray[np.int64], types.Array(types.int64, 2, "C")]
FloatGrid = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]

_PACKAGE = Path(__file__).parent
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_pending: list[Any] = []
_pending_lock = threading.Lock()

Function = TypeVar("Function", bound=Callable[..., Any])


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop."""
    compiler = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(Function, compiler(function))


def kernel(function: Function) -> Function:
    """Compile, for its annotated types, a function that Python calls. It releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    _pending.append(dispatcher)
    return cast(Function, dispatcher)


def load_kernels() -> None:
    """Load every kernel from the cache, or compile it. Free after the first call."""
    with _pending_lock:
        if not _pending:
            return
        with event.install_listener("numba:compile", _Announcer()):
            while _pending:
                _load(_pending[0])
                del _pending[0]


def _load(dispatcher: Any) -> None:
    # Numba only notices changes to a kernel's own file, so the folder's name covers the rest.
    sources = sorted(_sources(Path(dispatcher.py_func.__code__.co_filename)))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_cache_root() / digest[:16])
    try:
        dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = usual
    hints = get_type_hints(dispatcher.py_func, include_extras=True)
    dispatcher.compile(tuple(_compiled(hint) for name, hint in hints.items() if name != "return"))
    dispatcher.disable_compile()


def _compiled(hint: Any) -> Any:
    """The Numba type for an annotation: an array alias, a scalar, or a named tuple of those."""
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if hint in (bool, int, float):
        return numba.typeof(hint())
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_compiled(field) for field in fields], hint)


@cache
def _sources(file: Path) -> frozenset[Path]:
    """A file, and every file of this package that it imports, however indirectly."""
    modules = re.findall(rf"^from {__package__}\.(\S+) import", file.read_text("utf-8"), re.M)
    imported = (_PACKAGE / f"{module.replace('.', '/')}.py" for module in modules)
    return frozenset([file]).union(*map(_sources, imported))


@cache
def _cache_root() -> Path:
    """The first of the usual places that can be written to."""
    places = [_PACKAGE / "__pycache__", user_cache_path("recommender")]
    for place in [Path(config.CACHE_DIR), *places] if config.CACHE_DIR else places:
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


class _Announcer(event.Listener):
    announced = False

    def on_start(self, event: event.Event) -> None:
        if not self.announced:
            logging.getLogger(__name__).info(
                "Compiling the search. This happens once per install and takes about half a minute."
            )
        self.announced = True

    def on_end(self, event: event.Event) -> None:
        pass
