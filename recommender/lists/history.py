"""What was played: sessions, with the keys that their numbers stand for."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.cohesion.sessions import Sessions


@dataclass(frozen=True, eq=False)
class History:
    """Both arrays of keys are in ascending code-point order."""

    sessions: Sessions
    item_keys: pa.Array
    user_keys: pa.Array

    def aligned(self, keys: pa.Array) -> "History":
        """The same sessions with items numbered as in `keys`, less the plays of other items."""
        if keys.equals(self.item_keys):
            return self
        numbers = pc.index_in(self.item_keys, keys).fill_null(-1).to_numpy()
        items = numbers[self.sessions.items]
        kept = items >= 0
        times = self.sessions.times
        sessions = replace(
            self.sessions,
            item_count=len(keys),
            items=items[kept],
            offsets=np.concatenate([[0], np.cumsum(kept)])[self.sessions.offsets],
            times=None if times is None else times[kept],
        )
        return History(sessions, keys, self.user_keys)
