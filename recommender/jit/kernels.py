"""How kernels are compiled: once per install, and never in the middle of a search.

Compiled functions never allocate: Python hands them their arrays. That lets Numba leave out
reference counting, which shortens compiling and keeps threads off each other's cache lines.
"""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import event, types
from numpy.typing import NDArray

from recommender.jit.cache_folders import cache_folder, compile_clock, taking_turns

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
_LONGEST_LOAD_SECONDS = 2  # A longer wait is for another process to compile.
_USUAL_OPTIMISATION = 3
_pending: list[Any] = []
_pending_lock = threading.Lock()

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile, for its annotated types, a function that Python calls. It releases the GIL."""
    dispatcher = _njit(nogil=True)(function)
    cache_folder(Path(function.__code__.co_filename))  # now, in case its source changes on disk
    _pending.append(dispatcher)
    _before_first_call(dispatcher, _load)
    return cast(Function, dispatcher)


def inner(function: Function, *, forceinline: bool = False) -> Function:
    """Compile, for its annotated types, a function that only compiled functions call."""
    dispatcher = _njit(no_cpython_wrapper=True, forceinline=forceinline)(function)
    _before_first_call(dispatcher, _compile)
    return cast(Function, dispatcher)


def _before_first_call(dispatcher: Any, prepare: Callable[[Any], object]) -> None:
    """Call `prepare` when compiled code first calls this function, to fix its annotated types.

    Otherwise Numba would compile the function again for every mix of integer types.
    """
    look_up = dispatcher.get_call_template

    def look_up_annotated(*arguments: Any) -> Any:
        if not dispatcher.signatures:
            prepare(dispatcher)
        return look_up(*arguments)

    dispatcher.get_call_template = look_up_annotated


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop."""
    return inner(function, forceinline=True)


def generic(function: Function) -> Function:
    """Like `inlined`, but compiled for whatever types it is given."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True)(function))


def expanded(function: Function) -> Function:
    """Numba copies this function into each caller, so its callees are not compiled again for it."""
    return cast(Function, _njit(inline="always")(function))


def load_kernels() -> None:
    """Load every kernel from the cache, or compile it. Free after the first call.

    Those that another process is compiling are left until last, so the two share the work.
    """
    with _pending_lock:
        if not _pending:
            return
        started, _announcer.has_compiled = time.perf_counter(), False
        with event.install_listener("numba:compile", _announcer):
            busy = [each for each in _pending.copy() if not _load(each, waits=False)]
            waiting_since = time.perf_counter()
            for dispatcher in busy:
                _load(dispatcher)
        _pending[:] = [each for each in _pending if not each.signatures]
        if _announcer.has_compiled or time.perf_counter() - waiting_since > _LONGEST_LOAD_SECONDS:
            compile_clock.seconds += time.perf_counter() - started


def _load(dispatcher: Any, *, waits: bool = True) -> bool:
    if dispatcher.signatures:
        return True
    folder, config = _folder_of(dispatcher), _numba.config
    with taking_turns(folder, dispatcher.py_func.__name__, waits=waits) as is_our_turn:
        if not is_our_turn:
            return False
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual
        try:
            _compile(dispatcher)
        except Exception:  # a damaged cache file can raise anything; a real bug fails again below
            dispatcher._cache.flush()
            _compile(dispatcher)
    return True


def _folder_of(dispatcher: Any) -> Path:
    """Numba's own key leaves out NUMBA_BOUNDSCHECK and NUMBA_OPT, though they change the code."""
    folder, config = cache_folder(Path(dispatcher.py_func.__code__.co_filename)), _numba.config
    checked = "-checked" if config.BOUNDSCHECK else ""
    level = "" if config.OPT == _USUAL_OPTIMISATION else f"-O{int(config.OPT)}"
    return folder.with_name(f"{folder.name}{checked}{level}")


def _compile(dispatcher: Any) -> None:
    hints = get_type_hints(dispatcher.py_func, include_extras=True)
    dispatcher.compile(tuple(_numba_type(hint) for name, hint in hints.items() if name != "return"))
    dispatcher.disable_compile()


def _numba_type(hint: Any) -> Any:
    """The Numba type for an annotation: an array alias, a scalar, or a named tuple of those."""
    if get_origin(hint) is Annotated:
        return hint.__metadata__[0]
    if get_origin(hint) is np.ndarray:  # a vector, in a module that must not import Numba
        return _numba.from_dtype(get_args(get_args(hint)[1])[0])[::1]
    if hint in (bool, int, float):
        return _numba.typeof(hint())
    fields = get_type_hints(hint, include_extras=True).values()
    return _numba.types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)


class _Announcer(event.Listener):
    announced = has_compiled = False

    def on_start(self, event: event.Event) -> None:
        if not self.announced:
            logging.getLogger(__name__).info(
                "Compiling. This happens once per install, and takes up to a minute."
            )
        self.announced = self.has_compiled = True

    def on_end(self, event: event.Event) -> None:
        pass


_announcer = _Announcer()


@inlined
def unsigned(index: int) -> int:
    """Mark an index as not negative, so that Numba omits its check for negative indexes."""
    return np.uint64(index)  # type: ignore[return-value]
