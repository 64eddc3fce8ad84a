"""`--set paths.length=12`: changes to a job's settings for one run."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from recommender.errors import InputError
from recommender.formats.text import regular_text
from recommender.pipeline.job.settings import JobSettings

# Setting one key of a group unsets the others.
_ALTERNATIVES = (
    {"paths.length", "paths.size"},
    {"source.dataset", "source.sessions_query", "source.edges_query"},
)
# Item keys and names stay as typed: 1e5 is not 100000.0.
_TEXT_KEYS = {"paths.start", "paths.end", "tour.start", "tour.end", "source.dataset", "cluster"}
_TEXT_KEYS |= {"publish.export.out", "publish.export.relative_to"}


def parse_overrides(assignments: Iterable[str], *, cluster: str | None = None) -> dict[str, Any]:
    """Values are TOML, but text needs no quotes. An empty value unsets the key."""
    overrides: dict[str, Any] = {"cluster": cluster} if cluster else {}
    for assignment in map(regular_text, assignments):  # as the text of a job file is
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f"--set takes KEY=VALUE, as in paths.length=12, not {assignment!r}.")
        value = _value(text) if text else None
        overrides[key] = (
            text if text and key in _TEXT_KEYS and not isinstance(value, str | dict) else value
        )
    return overrides


def apply_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    changed = copy.deepcopy(dict(document))
    for key, value in overrides.items():
        if value is None:
            _require_known(key)
        else:
            for group in _ALTERNATIVES:
                for other in group - {key} if key in group else ():
                    _assign(changed, other, None)
        _assign(changed, key, value)
    return changed


def _require_known(key: str) -> None:
    """Check the name of a key that is being unset, since the job's validation never sees it."""
    try:
        JobSettings.require_key(*key.split("."))
    except ValueError as error:
        raise InputError(f"{key} cannot be unset: {error}") from None


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def _assign(document: dict[str, Any], key: str, value: Any) -> None:
    *sections, name = key.split(".")
    for section in sections:
        document = document.setdefault(section, {})
        if not isinstance(document, dict):
            raise InputError(f"{key} cannot be set: {section} is not a section.")
    if value is None:
        document.pop(name, None)
    else:
        document[name] = value
