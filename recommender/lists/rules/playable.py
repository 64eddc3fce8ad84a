"""Which items `rules.playable_only` keeps."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from recommender.catalogue import Catalogue

# Histories give these as locations, but a player of files cannot open them.
_SERVICE = re.compile(
    r"spotify:|https?://(?:[\w-]+\.)*(?:youtu\.be|(?:spotify|youtube|music\.apple|deezer|tidal"
    r"|soundcloud|bandcamp)\.com)/",
    re.IGNORECASE,
)
_NOWHERE, _AT_A_SERVICE, _ELSEWHERE = range(3)


def playable(catalogue: Catalogue) -> NDArray[np.bool_]:
    """Those with a location. A link to a streaming service counts only if all are such."""
    kinds = _kinds(catalogue)
    best = _kinds(catalogue.whole) if catalogue.whole and _ELSEWHERE not in kinds else kinds
    return np.asarray(kinds == best.max(initial=_AT_A_SERVICE))


def _kinds(catalogue: Catalogue) -> NDArray[np.int8]:
    def kind(location: Any) -> int:
        if not (isinstance(location, str) and location.strip()):
            return _NOWHERE
        return _AT_A_SERVICE if _SERVICE.match(location) else _ELSEWHERE

    return np.array(catalogue.mapped("location", kind, pa.int8(), asked_by="rules.playable_only"))
