"""Which column plays which role: the user's choice, or else a usual name."""

import re
from collections.abc import Mapping, Sequence

import pyarrow as pa

from recommender.errors import InputError, did_you_mean
from recommender.formats.read import names
from recommender.formats.read.arrays import share_matching
from recommender.formats.read.log import quoted
from recommender.formats.read.options import NO_COLUMN, Kind, ReadOptions
from recommender.formats.read.rows import Rows

_SINGLE = ("position", "weight", "attribute", "value")
_KEYS = ("item", "session", "user", "source", "target")
_LISTED = 40
_JSON = r'(?s)\[?\s*\{\s*".*"\s*:.*\}\s*\]?'
_DELIMITER = re.compile(r"::|[|~^;#@$*]{2,4}|[~^|\x01-\x08\x1c-\x1f]")
_NUMBERS = re.compile(r"[0-9.]+(?:([ :])[0-9.]+){2,}|[0-9]+( )[0-9]+")


class Columns:
    """The roles of one file's columns. A role has no column, one, or several."""

    def __init__(self, rows: Rows, kind: Kind, options: ReadOptions) -> None:
        self.rows = rows
        self._roles = {
            role: self._resolve(role, choice) for role, choice in options.choices(kind).items()
        }
        self.flagged = set(self._roles)

    def __getitem__(self, role: str) -> list[str]:
        return self._roles.get(role, [])

    def is_open(self, role: str) -> bool:
        """Whether the role is still to be guessed."""
        return role not in self._roles

    @property
    def free(self) -> list[str]:
        """The columns that have no role, and may be guessed to have one."""
        return [name for name in self.spare if name not in self.rows.nested]

    @property
    def spare(self) -> list[str]:
        """The columns that have no role, and may be attributes."""
        taken = {name for role in self._roles.values() for name in role} | {*self.rows.hidden}
        return [name for name in self.rows.names if name not in taken]

    def guess(self, role: str, usual: Sequence[str]) -> None:
        """Give an open role the free column that has a usual name, if there is one."""
        self.offer(role, names.find(self.free, usual))

    def offer(self, role: str, *columns: str | None) -> None:
        """Give an open role these columns, unless one of them is None."""
        found = [name for name in columns if name is not None]
        if self.is_open(role) and len(found) == len(columns):
            for name in found:
                if f"{name} (2)" in self.rows.names:
                    raise self.rows.log.error(
                        f"two columns are called {name}. Choose one by its number with --{role}."
                    )
            self._roles[role] = found

    def unknown(self, role: str, advice: str = "") -> InputError:
        return self.rows.log.error(
            f"which column is the {role}? Pass --{role} with its name or number{advice}. "
            f"The columns are: {self._listing()}."
        )

    def report(self, more: Mapping[str, str] | None = None) -> None:
        """Tell the user what was chosen. Stop at keys that cannot be meant; warn of odd ones."""
        chosen = {role: " + ".join(found) for role, found in self._roles.items() if found}
        roles = ", ".join(f"{role} = {name}" for role, name in (chosen | dict(more or {})).items())
        self.rows.log.note(f"Columns: {roles}.")
        for name in (name for role in _KEYS for name in self[role]):
            keys = self.rows.text(name)[:1000]
            if share_matching(keys, _JSON) > 0.5:
                raise self.rows.log.error(
                    f"{name} holds pieces of JSON, which cannot be keys. Give their fields "
                    f"columns of their own, or choose another: {self._listing()}."
                )
            if len(self.rows.names) == 1 and "item" not in self.flagged:
                self._refuse_whole_lines(keys)
            if share_matching(keys, r"\d+\.0") == 1:
                self.rows.log.note(f"Keys are text: those in {name} end in .0, and 1.0 is not 1.")

    def _refuse_whole_lines(self, keys: pa.Array) -> None:
        """A table whose delimiter was not recognised looks like one column."""
        lines = keys.drop_null().to_pylist()
        if not lines or self.rows.delimiter is None:
            return
        numbers = _NUMBERS.fullmatch(lines[0])
        marks = [numbers[1] or numbers[2]] if numbers else _DELIMITER.findall(lines[0])
        for mark in dict.fromkeys(marks):
            if all(line.count(mark) == lines[0].count(mark) for line in lines):
                flag = "space" if mark == " " else quoted(mark)
                raise self.rows.log.error(
                    f"whole lines such as {quoted(lines[0])} would be keys. Pass --delimiter "
                    f"{flag} if that separates columns, or --item 1 if they are keys."
                )

    def _resolve(self, role: str, choice: str) -> list[str]:
        if whole := self._lookup(choice):
            return [whole]
        if choice.lower() == NO_COLUMN:
            return []
        found = []
        for part in choice.split(","):
            if (name := self._lookup(part)) is None:
                raise self.rows.log.error(
                    f"there is no column {quoted(part)} for --{role}."
                    f"{did_you_mean(part, self.rows.names)} The columns are: {self._listing()}."
                )
            found.append(name)
        if role in _SINGLE and len(found) > 1:
            raise self.rows.log.error(f"--{role} takes one column, not {quoted(choice)}.")
        return found

    def _lookup(self, choice: str) -> str | None:
        columns, choice = self.rows.names, choice.strip()
        if choice in columns:
            return choice
        if re.fullmatch("[0-9]{1,4}", choice) and 1 <= int(choice) <= len(columns):
            return columns[int(choice) - 1]
        return names.find(columns, [names.plain(choice)])

    def _listing(self) -> str:
        shown = self.rows.names
        described = [
            f"{name} ({quoted(self.rows.cells[name][0])})" if is_unnamed(name) else name
            for name in shown[:_LISTED]
        ]
        return ", ".join(described) + (", ..." if len(shown) > _LISTED else "")


def is_unnamed(name: str) -> bool:
    """Whether the file gave the column no name. `Unnamed: 0` is what pandas calls such a one."""
    return re.fullmatch(r"column \d+|Unnamed: \d+|", name) is not None
