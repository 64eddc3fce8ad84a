"""Which score `next_items` uses for a job with `next.learn`, and the note that says so."""

from dataclasses import dataclass
from typing import Any, Self

from recommender.lists.next_items.learned_score import LearnedScore
from recommender.lists.settings import NextSettings


@dataclass(frozen=True, eq=False)
class Verdict:
    """It holds under `settings` only. `score` is None where the plain score stays."""

    settings: dict[str, Any]
    note: str
    score: LearnedScore | None = None

    @classmethod
    def plain(cls, settings: NextSettings, because: str) -> Self:
        return cls(fitted_with(settings), plain_note(because))

    @classmethod
    def learned(cls, settings: NextSettings, figures: str, score: LearnedScore) -> Self:
        return cls(fitted_with(settings), f"next_items uses the learned score. {figures}", score)

    @property
    def record(self) -> dict[str, Any]:
        """As `graphs.learned` holds it."""
        coefficients = {"coefficients": self.score.coefficients} if self.score else {}
        return {"next": self.settings, "note": self.note} | coefficients


def fitted_with(settings: NextSettings) -> dict[str, Any]:
    """The keys that the fit or its check depends on."""
    return settings.model_dump(include={"learn", "memory", "decay", "neighbours", "repeat_bonus"})


def plain_note(because: str) -> str:
    return f"next_items uses the plain score: {because.removesuffix('.')}."
