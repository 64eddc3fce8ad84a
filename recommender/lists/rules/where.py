"""Which items pass `rules.where`."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue, as_number
from recommender.lists.rules.matching import match_key, tidy, values_of
from recommender.lists.rules.settings import Value

# pandas writes a column of flags with blanks as 1.0 and 0.0.
_SPELLINGS = {
    True: {"true", "t", "yes", "y", "1", "1.0"},
    False: {"false", "f", "no", "n", "0", "0.0"},
}


def passing(catalogue: Catalogue, name: str, wanted: Value | list[Value]) -> NDArray[np.bool_]:
    """The items with any of the wanted values.

    A blank flag counts as false, but an item that the catalogue does not list passes nothing.
    """
    choices = wanted if isinstance(wanted, list) else [wanted]

    def passes(value: Any) -> bool:
        return any(_matches(value, choice) for choice in choices)

    matches = catalogue.mapped(name, passes, pa.bool_(), asked_by="rules.where")
    return np.array(matches, np.bool_) & catalogue.is_described


def _matches(value: Any, wanted: Value) -> bool:
    """Imported attributes are text, so the rule's own type says how to read them."""
    texts = values_of(value)
    if isinstance(wanted, bool):
        return not _SPELLINGS[wanted].isdisjoint(texts or ["false"])
    if isinstance(wanted, str):
        whole = [tidy(value)] if isinstance(value, str) else []
        return match_key(tidy(wanted)) in map(match_key, texts + whole)
    return wanted in map(_exact_number if isinstance(wanted, int) else as_number, texts)


def _exact_number(text: str) -> Decimal | None:
    """As floats, whole numbers above 2^53 would equal their neighbours."""
    return None if math.isnan(as_number(text)) else Decimal(text)
