import numpy as np
import pytest
from qgis.core import QgsDistanceArea, QgsPointXY

from pcenter.core import StraightCosts
from pcenter.core.geometry.ground import ground_distance


def on_the_globe(random, n):
    return np.column_stack(
        [random.uniform(-180, 180, n), np.degrees(np.arcsin(random.uniform(-1, 1, n)))]
    )


@pytest.mark.parametrize(("degrees", "tolerance"), [(0.01, 1e-4), (3, 1e-4), (170, 5e-3)])
def test_the_globe_agrees_with_the_geodesic(both_paths, degrees, tolerance):
    random, measure = np.random.default_rng(0), QgsDistanceArea()
    measure.setEllipsoid("EPSG:7030")
    starts = on_the_globe(random, 300)
    ends = starts + random.uniform(-degrees, degrees, starts.shape)
    ends[:, 0], ends[:, 1] = (ends[:, 0] + 180) % 360 - 180, ends[:, 1].clip(-90, 90)
    true = [measure.measureLine(QgsPointXY(*a), QgsPointXY(*b)) for a, b in zip(starts, ends)]
    assert ground_distance(starts, ends, True) == pytest.approx(true, rel=tolerance)


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("n_sites", [3, 40, 6000])
def test_every_way_to_ask_gives_the_same_bits(both_paths, geographic, n_sites):
    random = np.random.default_rng(n_sites)
    demand, sites = random.uniform(40, 50, (30, 2)), on_the_globe(random, n_sites).round()
    costs, rows = StraightCosts(demand, sites, geographic=geographic), np.arange(30)
    matrix = np.column_stack([costs.column(site, rows) for site in range(n_sites)])
    assert (costs.block(rows) == matrix).all()
    nearest, which = costs.nearest(np.arange(n_sites))
    assert (nearest == matrix.min(axis=1)).all() and (matrix[rows, which] == nearest).all()
    limits = np.sort(matrix, axis=1)[:, 2]
    trips = costs.within(rows, limits)
    assert trips.sites.tolist() == np.nonzero(matrix <= limits[:, None])[1].tolist()
    trips, wanted = costs.reaching(np.arange(n_sites), rows, limits), limits >= matrix.T
    assert trips.sites.tolist() == np.nonzero(wanted)[1].tolist()
    assert trips.costs.tolist() == matrix.T[wanted].tolist()
