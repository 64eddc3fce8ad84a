"""Every audience, under its value of `paths.per`."""

from typing import Any, Literal, Self

from pydantic import model_validator

from recommender.lists.audiences.audience import Audience
from recommender.lists.audiences.everyone import Everyone
from recommender.lists.audiences.group import Groups
from recommender.lists.audiences.item import Seeds
from recommender.lists.audiences.radio import GroupRadios
from recommender.lists.audiences.session import SavedSessions
from recommender.lists.audiences.user import Users
from recommender.lists.settings import NO_LISTS, PathSettings

AUDIENCES: dict[str | None, type[Audience]] = {
    None: Everyone,
    "item": Seeds,
    "user": Users,
    "session": SavedSessions,
    "group": Groups,
}

Per: Any = Literal[(*filter(None, AUDIENCES), NO_LISTS)]


def audience_for(paths: PathSettings) -> type[Audience]:
    """A job that makes no lists has no owners, like one whose lists are for everyone."""
    if paths.per == "group" and paths.own_share:
        return GroupRadios
    return AUDIENCES[paths.per if paths.makes_lists else None]


class CheckedPaths(PathSettings):
    """`[paths]` as a job file must give it."""

    per: Per | None = None

    @model_validator(mode="after")
    def _suits_the_audiences(self) -> Self:
        audiences: list[type[Audience]] = [*AUDIENCES.values(), GroupRadios]
        for audience in audiences:
            audience.check_paths(self)
        return self
