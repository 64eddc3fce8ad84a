"""When a run's lists are too few to trust. Bad input tends to show first as missing lists."""

from recommender.lists.recommendations import Recommendations
from recommender.store.publishing import Publication


def reason_to_hold(
    lists: Recommendations, current: Publication | None, min_share: float
) -> str | None:
    made = len(lists.table)
    if not made:
        return " ".join(["The run made no lists.", *lists.notes])
    expected = current.list_count if current else 0
    if lists.asked_for is not None:
        expected = min(expected, lists.asked_for)  # asking for fewer is no fault
    if current and made < min_share * expected:
        return (
            f"The run made only {made:,} where {current.list_count:,} lists are published"
            f" (publish.min_share is {min_share:g})."
        )
    return None
