"""What each item adds to the score of any list that has it."""

import numpy as np
from numpy.typing import NDArray

from recommender.errors import InputError
from recommender.lists.catalogue import Catalogue
from recommender.lists.material import Material
from recommender.lists.settings import ScoreSettings


def item_scores(material: Material, settings: ScoreSettings) -> NDArray[np.float64] | None:
    """Each attribute times its factor (0 where missing), plus popularity from 0 to 1 times its."""
    if not settings.scores_every_list:
        return None
    scores = attribute_scores(material.catalogue, settings)
    if settings.popularity:
        fame = np.log1p(material.popularity)  # or a few hits would leave all others at 0
        scores += settings.popularity * fame / (fame.max(initial=0) or 1)
    return scores


def attribute_scores(catalogue: Catalogue, settings: ScoreSettings) -> NDArray[np.float64]:
    scores = np.zeros(len(catalogue))
    for name, factor in settings.attributes.items():
        values = np.nan_to_num(catalogue.numbers(name, asked_by="scores.attributes"))
        if float(np.abs(values).max(initial=0)) * abs(factor) > 1e100:
            raise InputError(f"scores.attributes: {name} times {factor:g} is too large to add up.")
        scores += factor * values
    return scores
