"""How kernels are compiled: once per install, and never in the middle of a search.

Compiled functions never allocate: Python hands them their arrays. That lets Numba leave out
reference counting, which shortens compiling and keeps threads off each other's cache lines.
"""

import logging
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event, types
from numpy.typing import NDArray

from recommender.jit.cache import cache_folder, taking_turns

Flags = Annotated[NDArray[np.bool_], types.Array(types.boolean, 1, "C")]
Ints = Annotated[NDArray[np.int32], types.Array(types.int32, 1, "C")]
Longs = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C")]
Floats = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]
FlagGrid = Annotated[NDArray[np.bool_], types.Array(types.boolean, 2, "C")]
IntGrid = Annotated[NDArray[np.int32], types.Array(types.int32, 2, "C")]
LongGrid = Annotated[NDArray[np.int64], types.Array(types.int64, 2, "C")]
FloatGrid = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]

# Numba's type stubs omit the options and settings used here.
_numba: Any = numba
_njit = partial(_numba.njit, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
_pending: list[Any] = []
_pending_lock = threading.Lock()

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile, for its annotated types, a function that Python calls. It releases the GIL."""
    dispatcher = _njit(nogil=True)(function)
    _pending.append(dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function, *, forceinline: bool = False) -> Function:
    """Compile, for its annotated types, a function that only compiled functions call."""
    dispatcher = _njit(no_cpython_wrapper=True, forceinline=forceinline)(function)
    look_up = dispatcher.get_call_template

    # Left alone, Numba would compile it again for every mix of integer types that it is given.
    def look_up_annotated(*arguments: Any) -> Any:
        if not dispatcher.signatures:
            _compile(dispatcher)
        return look_up(*arguments)

    dispatcher.get_call_template = look_up_annotated
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop."""
    return inner(function, forceinline=True)


def load_kernels() -> None:
    """Load every kernel from the cache, or compile it. Free after the first call."""
    with _pending_lock:
        if not _pending:
            return
        with event.install_listener("numba:compile", _announcer):
            while _pending:
                _load(_pending[0])
                del _pending[0]


def _load(dispatcher: Any) -> None:
    folder = cache_folder(Path(dispatcher.py_func.__code__.co_filename))
    config = _numba.config
    with taking_turns(folder):
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual
        try:
            _compile(dispatcher)
        except Exception:  # a damaged file can raise anything; a fault of ours is raised again
            dispatcher._cache.flush()
            _compile(dispatcher)


def _compile(dispatcher: Any) -> None:
    hints = get_type_hints(dispatcher.py_func, include_extras=True)
    dispatcher.compile(tuple(_numba_type(hint) for name, hint in hints.items() if name != "return"))
    dispatcher.disable_compile()


def _numba_type(hint: Any) -> Any:
    """The Numba type for an annotation: an array alias, a scalar, or a named tuple of those."""
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if hint in (bool, int, float):
        return _numba.typeof(hint())
    fields = get_type_hints(hint, include_extras=True).values()
    return _numba.types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)


class _Announcer(event.Listener):
    announced = False

    def on_start(self, event: event.Event) -> None:
        if not self.announced:
            logging.getLogger(__name__).info(
                "Compiling. This happens once per install, and takes up to half a minute."
            )
        self.announced = True

    def on_end(self, event: event.Event) -> None:
        pass


_announcer = _Announcer()
