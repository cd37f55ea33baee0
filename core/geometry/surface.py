"""What the geometry needs to know about the map: flat here, and curved in ``globe``."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.compiled import kernel
from .nearby import point_tree

# Up to this many places, trying them all beats a tree.
_FEW_PLACES = 64


class Surface:
    """The plane. A *point* is a row in a space where the nearest by a straight line is nearest.

    Arguments that are points broadcast against each other.

    Attributes
    ----------
    farthest
        No two points are farther apart.
    resolution
        How far the rounding in ``project`` may move a point.
    """

    farthest = math.inf
    resolution = 0.0

    def project(self, coordinates: Floats) -> Floats:
        """The points for the user's coordinates."""
        return coordinates

    def unproject(self, points: Floats) -> Floats:
        return points

    def blur(self, points: Floats) -> float:
        """How far rounding may move a place that is worked out from ``points``."""
        return 2 * float(np.spacing(np.abs(points).max())) + self.resolution

    def distance(self, points: Floats, others: Floats) -> Floats:
        east, north = points[..., 0] - others[..., 0], points[..., 1] - others[..., 1]
        return np.sqrt(east * east + north * north)

    def offsets(self, origins: Floats, points: Floats) -> Floats:
        """Where ``points`` lie on a flat chart round ``origins``.

        From its origin, the chart shows true distances and directions. It shows no distance short.
        """
        return points - origins

    def moved(self, origins: Floats, offsets: Floats) -> Floats:
        """The inverse of ``offsets``."""
        return origins + offsets

    def middle(self, points: Floats) -> Floats:
        """An origin for one chart of all the points. In the plane, they may stay as they are."""
        return np.zeros(2)

    def sine(self, lengths: Floats) -> Floats:
        """What stands for a side's length in this surface's trigonometry."""
        return lengths

    def stretch(self, longest: float) -> float:
        """The most by which a trip to demand, at most ``longest`` on the ground, is longer here."""
        return 1.0

    def chart_stretch(self, radius: float) -> float:
        """The most by which a chart lengthens the trips that matter to demand within ``radius``."""
        return 1.0

    def nearest(self, points: Floats, places: Floats) -> tuple[Floats, Ints]:
        """Each point's distance to the nearest of ``places``, and which that is; -1 if none."""
        if not len(places):
            return np.full(len(points), np.inf), np.full(len(points), -1)
        if len(places) <= _FEW_PLACES:
            which = _try_all(np.array(points.T, order="C"), np.array(places, order="C"))
        else:
            which = point_tree(places).query(points)[1]
        return self.distance(points, places.take(which, axis=0)), which


def _try_all_plain(axes: Floats, places: Floats) -> Ints:
    from scipy.spatial.distance import cdist  # Slow to import, and many runs never need it.

    points, step = axes.T, 100_000 // len(places)
    blocks = (points[first : first + step] for first in range(0, max(len(points), 1), step))
    return np.concatenate([cdist(block, places, "sqeuclidean").argmin(axis=1) for block in blocks])


@kernel(plain=_try_all_plain)
def _try_all(axes: Floats, places: Floats) -> Ints:
    """Each point's nearest place. ``axes`` holds the points by coordinate, to suit SIMD."""
    n_points = axes.shape[1]
    which = np.zeros(n_points, np.int64)
    least = np.full(n_points, np.inf)
    curved = len(axes) == 3
    for place in range(len(places)):
        x, y, z = places[place, 0], places[place, 1], places[place, -1]
        for point in range(n_points):
            square = (axes[0, point] - x) ** 2 + (axes[1, point] - y) ** 2
            if curved:
                square += (axes[2, point] - z) ** 2
            if square < least[point]:
                least[point], which[point] = square, place
    return which
