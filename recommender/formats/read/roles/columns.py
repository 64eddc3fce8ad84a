"""Which column plays which role: the user's choice, or else a usual name."""

import re
from collections.abc import Mapping, Sequence

from recommender.errors import InputError, did_you_mean
from recommender.formats.read import names
from recommender.formats.read.arrays import share_matching
from recommender.formats.read.log import quoted
from recommender.formats.read.options import NO_COLUMN, Kind, ReadOptions
from recommender.formats.read.rows import Rows

_SINGLE = ("position", "weight")
_KEYS = ("item", "session", "user", "source", "target")
_LISTED = 20


class Columns:
    """The roles of one file's columns. A role has no column, one, or several."""

    def __init__(self, rows: Rows, kind: Kind, options: ReadOptions) -> None:
        self.rows = rows
        self._roles = {
            role: self._resolve(role, choice) for role, choice in options.choices(kind).items()
        }

    def __getitem__(self, role: str) -> list[str]:
        return self._roles.get(role, [])

    def is_open(self, role: str) -> bool:
        """Whether the role is still to be guessed."""
        return role not in self._roles

    @property
    def free(self) -> list[str]:
        """The columns that have no role."""
        taken = {name for role in self._roles.values() for name in role}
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
        """Tell the user what was chosen, and warn of keys that a spreadsheet may have changed."""
        chosen = {role: " + ".join(found) for role, found in self._roles.items() if found}
        roles = ", ".join(f"{role} = {name}" for role, name in (chosen | dict(more or {})).items())
        self.rows.log.note(f"Columns: {roles}.")
        for name in (name for role in _KEYS for name in self[role]):
            if share_matching(self.rows.text(name)[:1000], r"\d+\.0") == 1:
                self.rows.log.note(f"Keys are text: those in {name} end in .0, and 1.0 is not 1.")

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
        described = [
            f"{name} ({quoted(self.rows.cells[name][0])})" if is_unnamed(name) else name
            for name in self.rows.names[:_LISTED]
        ]
        return ", ".join(described) + (", ..." if len(self.rows.names) > _LISTED else "")


def is_unnamed(name: str) -> bool:
    """Whether the file gave the column no name. `Unnamed: 0` is what pandas calls such a one."""
    return re.fullmatch(r"column \d+|Unnamed: \d+|", name) is not None
