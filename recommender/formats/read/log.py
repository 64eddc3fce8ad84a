"""What a reading tells the user: the choices made, and the rows that were bad or no plays."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from recommender.errors import InputError
from recommender.formats.text import printable

EXAMPLES = 10
_NOTES = 40
_QUOTED_CHARACTERS = 60


@dataclass
class Skipped:
    """The bad rows that were left out. Each example names the file, the line and the reason."""

    count: int = 0
    examples: list[str] = field(default_factory=list)


@dataclass
class FileLog:
    """One file's way to the user. The files of a folder share all but `name` and `unit`."""

    name: str
    skip_bad_rows: bool = False
    notes: list[str] = field(default_factory=list)
    skipped: Skipped = field(default_factory=Skipped)
    unit: str = "line"  # what this format's places are called
    left_out: Counter[str] = field(default_factory=Counter)  # sound rows that are no plays, by noun
    session_names: Counter[str] = field(default_factory=Counter)  # how often each was asked for
    _topics: set[str] = field(default_factory=set)

    def note(self, text: str, topic: str | None = None) -> None:
        """Say it, unless it has been said, or something else on the `topic`."""
        if (topic or text) not in self._topics and len(self.notes) < _NOTES:
            self._topics.add(topic or text)
            self.notes.append(printable(text))

    def session_key(self, name: str) -> str:
        """For a playlist known only by its name. A second of that name becomes "Name (2)"."""
        self.session_names[name] += 1
        if self.session_names[name] == 1:
            return name
        key = self.session_key(f"{name} ({self.session_names[name]})")
        self.note(f"Playlists that share a name are numbered, as in {quoted(key)}.", "same name")
        return key

    def checkpoint(self) -> Callable[[], None]:
        """A function that takes back all that is logged from now on."""
        notes, topics, left_out = self.notes.copy(), self._topics.copy(), self.left_out.copy()
        count, examples = self.skipped.count, self.skipped.examples.copy()

        def take_back() -> None:
            self.notes[:], self.skipped.count, self.skipped.examples[:] = notes, count, examples
            self._topics &= topics
            self.left_out &= left_out

        return take_back

    def error(self, reason: str, line: int | None = None) -> InputError:
        return InputError(self._placed(reason, line))

    def bad_row(self, reason: str, line: int) -> None:
        """Fail; or, if bad rows may be skipped, count this one."""
        if not self.skip_bad_rows:
            raise self.error(f"{reason}. Correct it, or pass --skip-bad-rows.", line)
        self.skipped.count += 1
        if len(self.skipped.examples) < EXAMPLES:
            self.skipped.examples.append(self._placed(reason, line))

    def _placed(self, reason: str, line: int | None) -> str:
        place = self.name if line is None else f"{self.name}, {self.unit} {line}"
        return printable(f"{place}: {reason}")


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, and cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")
