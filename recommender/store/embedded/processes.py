"""Find a server's processes. After a crash its pid file may name another process, or a zombie."""

import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil


def cluster_name(data: Path) -> str:
    """What the server shows in its process titles. It survives a move of the folder."""
    found = data.stat()
    return f"recommender-{found.st_dev:x}-{found.st_ino:x}-db"


def postmaster(data: Path) -> psutil.Process | None:
    try:
        process = psutil.Process(int(_pid_file(data)[0]))
    except (IndexError, ValueError, psutil.Error):
        return None
    return process if _serves(process, data) else None


def is_ready(data: Path) -> bool:
    return _pid_file(data)[7:8] == ["ready"]


def kill_orphans(data: Path) -> None:
    """Backends can outlive a killed postmaster."""
    for process in psutil.process_iter():
        if _serves(process, data):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGQUIT)


def shut_down(process: psutil.Process, *, seconds: float) -> bool:
    """Ask the postmaster for a fast, clean shutdown, and say whether it ended in time."""
    deadline = time.monotonic() + seconds
    with suppress(psutil.NoSuchProcess):
        process.send_signal(signal.SIGINT)
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
    return True


def _serves(process: psutil.Process, data: Path) -> bool:
    """Whether a process is this server's, judged by its title.

    Its working folder will not do: in a container, not even root may read that.
    """
    try:
        return (
            process.name() == "postgres"
            and cluster_name(data) in " ".join(process.cmdline())
            and process.uids().real == data.stat().st_uid
        )
    except (psutil.Error, FileNotFoundError):
        return False


def _pid_file(data: Path) -> list[str]:
    try:
        text = (data / "postmaster.pid").read_text(errors="replace")
    except FileNotFoundError:
        return []
    return [line.strip() for line in text.splitlines()]
