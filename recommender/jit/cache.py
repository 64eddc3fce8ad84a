"""Fill and load the cache of compiled code while a command does other work.

Importing this does not import Numba, which is slow to load.
"""

import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module

from recommender.jit.cache_folders import compile_clock, is_kept, is_lacking

__all__ = ["compile_clock", "compiling_ahead", "loading_meanwhile"]

_one_helper = threading.Lock()


@contextmanager
def compiling_ahead(*modules: str) -> Iterator[None]:
    """While the block runs, a second process compiles these modules' uncached kernels."""
    with ExitStack() as stack:
        if is_lacking(modules) and is_kept() and _one_helper.acquire(blocking=False):
            stack.callback(_one_helper.release)
            imports = "".join(
                f"import recommender.{module};" for module in (*modules, "jit.kernels")
            )
            script = f"{imports} recommender.jit.kernels.load_kernels()"
            with suppress(OSError):  # then this process compiles alone
                helper = subprocess.Popen(
                    [
                        sys.executable,
                        "-P",
                        "-c",
                        f"import sys; sys.path[:] = {sys.path!r}; {script}",
                    ],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                stack.enter_context(helper)
                stack.callback(helper.kill)
        yield


@contextmanager
def loading_meanwhile(*modules: str) -> Iterator[None]:
    """Load these modules' compiled kernels in a thread, while the block waits for the server."""

    def load() -> None:
        with suppress(Exception):  # Their first use tries again, and reports it.
            for module in modules:
                import_module(f"recommender.{module}")
            from recommender.jit.kernels import load_kernels

            load_kernels()

    thread = threading.Thread(target=load, daemon=True)
    if is_worthwhile := bool(modules) and not is_lacking(modules):
        thread.start()
    yield
    if is_worthwhile:
        thread.join()
