"""When a run's lists are too few to trust. Bad input tends to show first as missing lists."""

from recommender.lists.recommendations import Recommendations
from recommender.store.publishing import Publication


def reason_to_hold(
    lists: Recommendations, current: Publication | None, min_share: float
) -> str | None:
    """Fallback lists do not count, or they would hide a source that has lost its plays."""
    if not len(lists.table):
        return " ".join(["The run made no lists.", *lists.notes])
    made = len(lists.table) - lists.fallback_count
    expected = published = current.list_count - current.fallback_count if current else 0
    if lists.asked_for is not None:
        expected = min(expected, lists.asked_for)  # asking for fewer is no fault
    if current and made < min_share * expected:
        aside = ", fallbacks aside" if lists.fallback_count or current.fallback_count else ""
        return (
            f"The run made only {made:,} where {published:,} lists are published{aside}"
            f" (publish.min_share is {min_share:g})."
        )
    return None
