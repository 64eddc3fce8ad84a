"""`publish.export`: the folder that a job keeps its lists in, as files."""

import os
import re
from pathlib import Path

from pydantic import field_validator

from recommender.errors import did_you_mean
from recommender.formats.export.destinations import STANDARD_OUTPUT
from recommender.formats.export.writing import FORMATS
from recommender.settings import Settings

FOLDER_KEYS = ("out", "relative_to")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_SUFFIXES = {name: each.suffix for name, each in FORMATS.items() if each.suffix}


class ExportSettings(Settings):
    """Its folders are absolute, so that a run's stored settings mean the same from anywhere."""

    format: str = "m3u"
    out: str
    relative_to: str | None = None

    @field_validator("format")
    @classmethod
    def _has_a_file_for_each_list(cls, name: str) -> str:
        if name not in _SUFFIXES:
            hint = "" if name in FORMATS else did_you_mean(name, _SUFFIXES)
            known = ", ".join(_SUFFIXES)
            raise ValueError(f"{name!r} is no format with a file for each list ({known}).{hint}")
        return name

    @field_validator(*FOLDER_KEYS)
    @classmethod
    def _is_a_folder(cls, given: str | None) -> str | None:
        if given is None:
            return None
        folder = absolute_folder(given, Path())
        is_a_file = Path(folder).suffix.lower() in _SUFFIXES.values()
        if is_a_file or not Path(folder).is_absolute() or _UNSTORABLE.search(folder):
            raise ValueError(f"give a folder, not {given!r}")
        return folder


def absolute_folder(given: str, start: Path) -> str:
    """From `start`, unless it is absolute or begins with ~. What names no folder stays as it is."""
    if given.strip() in ("", STANDARD_OUTPUT) or _UNSTORABLE.search(given):
        return given
    try:
        path = Path(given).expanduser()
    except RuntimeError:  # there is no such user
        return given
    return os.path.normpath(path if path.is_absolute() else start.resolve() / path)
