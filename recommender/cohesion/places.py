"""Edges from each place to its nearest, weighted by great-circle distance."""

import numpy as np
import pyarrow as pa
from scipy.spatial import KDTree

from recommender.catalogue import Catalogue
from recommender.cohesion.edges import Edges
from recommender.cohesion.settings import GraphSettings
from recommender.errors import InputError

EARTH_RADIUS_KM = 6371.0088  # the mean radius


def place_edges(catalogue: Catalogue, settings: GraphSettings) -> tuple[pa.Array, Edges]:
    """The keys of the items with a position, and edges in kilometres or minutes at `speed_kmh`."""
    assert settings.coordinates is not None
    catalogue = catalogue.aligned(catalogue.keys.sort())
    latitudes, longitudes = (
        catalogue.numbers(name, asked_by="graph.coordinates") for name in settings.coordinates
    )
    for node in np.flatnonzero((np.abs(latitudes) > 90) | (np.abs(longitudes) > 360))[:1]:
        raise InputError(
            f"graph.coordinates: item {catalogue.key(node)!r} is at latitude {latitudes[node]:g},"
            f" longitude {longitudes[node]:g}, which is not on Earth. Is latitude named first?"
        )
    placed = np.flatnonzero(~np.isnan(latitudes + longitudes))
    north, east = np.radians(latitudes[placed]), np.radians(longitudes[placed])

    # The nearest by straight line through the globe are also the nearest over its surface.
    points = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    ranks = list(range(1, max(1, min(settings.nearest + 1, len(placed))) + 1))
    chords, nearest = KDTree(points).query(points, ranks)
    weights = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.ravel(chords) / 2, 1))
    if settings.speed_kmh:
        weights *= 60 / settings.speed_kmh

    sources = np.arange(len(placed), dtype=np.int32).repeat(len(ranks))
    targets = np.ravel(nearest).astype(np.int32)
    edges = Edges(sources, targets, weights, np.zeros_like(sources)).take(sources != targets)
    return catalogue.keys.take(placed), edges.undirected()
