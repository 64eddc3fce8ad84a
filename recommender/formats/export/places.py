"""Items' positions, for the formats that cannot do without them."""

from collections.abc import Sequence

from recommender.errors import InputError
from recommender.formats.playlist import Step


def required_place(step: Step, names: Sequence[str], format: str) -> tuple[float, float]:
    place = step.place(*names)
    if place is None:
        raise InputError(
            f"{format} needs the attributes {' and '.join(names)}, in degrees, but item"
            f" {step.item!r} lacks them. Import the places' coordinates with"
            " `recommender import items`."
        )
    return place
