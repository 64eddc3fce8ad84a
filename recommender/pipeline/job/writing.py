"""Write a new job file with a reason beside each key, or change keys in one and keep the rest."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from recommender.errors import InputError
from recommender.formats.export.destinations import explaining_failure, replacing_file
from recommender.formats.read.files.decoding import read_text
from recommender.pipeline.job.loading import parse_job
from recommender.settings import as_written
from recommender.tuning.suggestion.choice import Choices

_COMMENT_COLUMN = 34
_TUNED = re.compile(r" ?\(?tuned; was [^()]*\)?$")
_SECTIONS = (
    "source",
    "graph",
    "tour",
    "cohesion",
    "paths",
    "scores",
    "personal",
    "variety",
    "next",
    "rules",
    "publish",
)
# Examples that a new job file shows as comments, for those of these keys that it does not set.
_HINTS = {
    "source.lookback": ("90d", "leave out older plays"),
    "cohesion.window": (10, "pair only items played this close together"),
    "paths.top_k": (3, "how many lists"),
    "rules.max_per": ({"artist": 2}, "the most items that may share an attribute's value"),
    "rules.budget": ({"duration": 3600}, "the most that an attribute may add up to"),
    "rules.where": ({"hidden": False}, "values that items must have"),
    "variety.renew": (0.4, "this share of each list changes with every run"),
}
_HINTS_FOR_TOURS = {
    "tour.end": ("Central Station", "unset, each day returns to its start"),
    "paths.per": ("user", 'a trip for each; or "item", from each place that start matches'),
    "rules.include": (["Cathedral"], "sights not to miss"),
    "rules.spacing": ({"kind": 1}, "no two museums in a row"),
}
_ABOUT_LISTS = ("paths.top_k", "rules.max_per", "rules.budget", "variety.renew")


def require_new(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already, and was left as it is.")


def write_job(path: Path, heading: str, choices: Choices) -> None:
    unscheduled = _line("# schedule", "0 3 * * *", "cron, for `recommender schedule`")
    lines = [
        f"# {heading}",
        "",
        *([] if "schedule" in choices else [unscheduled]),
        *(_line(key, *choice) for key, choice in choices.items() if "." not in key),
    ]
    unused = _ABOUT_LISTS if choices.get("paths.per", [None])[0] == "request" else ()
    examples = _HINTS_FOR_TOURS if "tour.start" in choices else _HINTS
    hints = {key: hint for key, hint in examples.items() if key not in {*choices, *unused}}
    for section in _SECTIONS:
        own = [
            _line(mark + key.partition(".")[2], *entry)
            for mark, entries in (("", choices), ("# ", hints))
            for key, entry in entries.items()
            if key.startswith(f"{section}.")
        ]
        lines += ["", f"[{section}]", *own] if own else []
    text = "\n".join([*lines, ""])
    parse_job(text, path)
    content = text.encode()
    with explaining_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)


def edit_job(path: Path, changes: Mapping[str, tuple[Any, Any]]) -> None:
    """Apply `changes`, which maps dotted keys to (old, new). A comment notes each old value."""
    text = read_text(path)
    parse_job(text, path)  # it may have been edited since it was loaded
    document: Any = tomlkit.parse(text)
    for key, (before, after) in changes.items():
        name, _, within = key.partition(".")
        if name not in document:
            document[name] = tomlkit.table()
        section = document[name]
        section[within] = after
        if not isinstance(section, tomlkit.items.InlineTable):  # which can hold no comment
            note = f"tuned; was {'unset' if before is None else as_toml(before)}"
            trivia = section[within].trivia
            kept = _TUNED.sub("", trivia.comment).rstrip("# ")
            trivia.comment = f"{kept} ({note})" if kept else f"# {note}"
            trivia.comment_ws = trivia.comment_ws or "  "
    text = tomlkit.dumps(document)
    parse_job(text, path)
    with explaining_failure(path), replacing_file(path) as file:
        file.write(text.replace("\n", "\r\n") if b"\r\n" in path.read_bytes() else text)


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {as_toml(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return str(tomlkit.item(as_written(value)).as_string())


def _line(key: str, value: Any, reason: str) -> str:
    assignment = f"{key} = {as_toml(value)}"
    return f"{assignment:{_COMMENT_COLUMN - 2}}  # {reason}" if reason else assignment
