"""Facilities anywhere on a surface, as the covering engine sees them."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.clusters import by_cluster
from ...common.control import Control
from ...common.errors import TooLargeError
from ...common.gaps import CONTINUOUS_TOLERANCE
from ...common.translation import tr
from ...engines.incidence.matrix import IncidenceMatrix
from ...geometry.centre import cluster_centres
from ...geometry.surface import Surface
from ..radius.space import Space
from .sweep import best_places

# As a part of the way round the globe: within this, a chart errs by under 2e-8.
_TRUE_TO_SCALE = 1e-4
# Each chart round a better centre is truer than the last.
_MAX_CHARTS = 8


class PlaneSpace(Space):
    """``points`` all have a weight above 0, and ``existing_costs`` are weighted."""

    # The rest of the tolerance is left for the projection, and for rounding the coordinates.
    tolerance = CONTINUOUS_TOLERANCE / 4

    def __init__(
        self, surface: Surface, points: Floats, weights: Floats, existing_costs: Floats
    ) -> None:
        self.surface, self.points, self.weights = surface, points, weights
        self.existing_costs = existing_costs
        self.nowhere = points[:0]
        # Candidates are rounded to coordinates. Trips forgive that, so that every cover holds.
        self._forgiven = surface.blur(points)
        self._warned = False

    def chart_stretch(self) -> float:
        """The most that a flat map round the points' middle lengthens a trip."""
        middle = self.surface.middle(self.points)
        return self.surface.chart_stretch(float(self.surface.distance(middle, self.points).max()))

    def trips(self, places: Floats) -> tuple[Floats, Ints]:
        costs, which = self.surface.nearest(self.points, places)
        costs = np.maximum(costs - self._forgiven, 0.0) * self.weights
        which[self.existing_costs <= costs] = -1
        return np.minimum(costs, self.existing_costs), which

    def place_for(self, row: int, enough: float) -> Floats:
        return self.points[[row]]

    def incidence(
        self, rows: Ints, radius: float, control: Control
    ) -> tuple[IncidenceMatrix, Floats] | None:
        try:
            return best_places(
                self.surface, self.points[rows], radius / self.weights[rows], control
            )
        except TooLargeError as error:
            if not self._warned:
                control.warn(
                    tr(
                        "The exact search ended at its size limit: {0}. The plan and its bound "
                        "hold. A smaller P needs fewer points for a proof."
                    ).format(error)
                )
            self._warned = True
            return None

    def recentre(self, places: Floats, costs: Floats, cluster: Ints, control: Control) -> Floats:
        return centred(self.surface, self.points, self.weights, places, cluster)


def centred(
    surface: Surface, points: Floats, weights: Floats, places: Floats, cluster: Ints
) -> Floats:
    """The 1-centre of each place's cluster. A place without one stays."""
    rows, start = by_cluster(cluster, len(places))
    points, weights, cluster = points.take(rows, axis=0), weights[rows], cluster[rows]
    used = np.flatnonzero(np.diff(start))
    places = places.copy()
    if np.isinf(surface.farthest):
        places[used] = cluster_centres(points, weights, start)[0][used]
        return places
    # A chart shows no distance short, so what is better on the chart is better on the surface.
    for _ in range(_MAX_CHARTS):
        offsets = surface.offsets(places.take(cluster, axis=0), points)
        steps, radii, _ = cluster_centres(offsets, weights, start)
        places[used] = surface.moved(places[used], steps[used])
        lengths = np.hypot(*steps[used].T)
        settled = lengths * weights.max(initial=0) <= 1e-5 * radii[used]
        if (settled | (lengths <= _TRUE_TO_SCALE * surface.farthest)).all():
            break
    return places
