"""The one way from a graph to a job's lists."""

from recommender.lists.material import Material
from recommender.lists.overall import overall_lists
from recommender.lists.recommendations import Recommendations
from recommender.lists.settings import ListSettings
from recommender.parallel import Progress, Workers


def make_lists(
    material: Material,
    settings: ListSettings,
    workers: Workers,
    progress: Progress,
    *,
    blames: bool = True,
) -> Recommendations:
    """With `blames`, further searches find out which rules are the cause of missing lists."""
    if settings.paths.per is None:
        return overall_lists(material, settings, blames=blames)

    from recommender.lists.tailored.batches import tailored_lists  # only now is Numba needed

    return tailored_lists(material, settings, workers, progress, blames=blames)
