"""Great-circle distances, and edges from each place to its nearest that weigh them."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy.spatial import KDTree

from recommender.catalogue import Catalogue
from recommender.cohesion.edges import Edges
from recommender.cohesion.settings import GraphSettings
from recommender.errors import InputError

EARTH_RADIUS_KM = 6371.0088  # the mean radius


def place_edges(catalogue: Catalogue, settings: GraphSettings) -> tuple[pa.Array, Edges]:
    """The keys of the items with a position, and edges in kilometres or minutes at `speed_kmh`."""
    catalogue = catalogue.aligned(catalogue.keys.sort())
    degrees = degrees_of(catalogue, settings)
    placed = np.flatnonzero(~np.isnan(degrees[:, 0]))

    # The nearest by straight line through the globe are also the nearest over its surface.
    points = on_unit_sphere(degrees[placed])
    ranks = list(range(1, max(1, min(settings.nearest + 1, len(placed))) + 1))
    chords, nearest = KDTree(points).query(points, ranks)
    weights = kilometres(np.ravel(chords))
    if settings.speed_kmh:
        weights *= 60 / settings.speed_kmh

    sources = np.arange(len(placed), dtype=np.int32).repeat(len(ranks))
    targets = np.ravel(nearest).astype(np.int32)
    edges = Edges(sources, targets, weights, np.zeros_like(sources)).take(sources != targets)
    return catalogue.keys.take(placed), edges.undirected()


def degrees_of(catalogue: Catalogue, settings: GraphSettings) -> NDArray[np.float64]:
    """A row of latitude and longitude for each item. Both are NaN if it lacks either."""
    assert settings.coordinates is not None
    latitudes, longitudes = (
        catalogue.numbers(name, asked_by="graph.coordinates") for name in settings.coordinates
    )
    for node in np.flatnonzero((np.abs(latitudes) > 90) | (np.abs(longitudes) > 360))[:1]:
        raise InputError(
            f"graph.coordinates: item {catalogue.key(node)!r} is at latitude {latitudes[node]:g},"
            f" longitude {longitudes[node]:g}, which is not on Earth. Is latitude named first?"
        )
    is_placed = ~np.isnan(latitudes + longitudes)
    return np.where(is_placed[:, None], np.column_stack([latitudes, longitudes]), np.nan)


def on_unit_sphere(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    north, east = np.radians(degrees).T
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def kilometres(chords: NDArray[np.float64]) -> NDArray[np.float64]:
    """Over the surface, between points of the unit sphere that lie so far apart."""
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)))
