"""Maximal covering, and the radius for a share of the population."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

from ..core import NetworkCosts, StraightCosts, solve_max_cover, solve_set_cover, solve_vertex
from ..core.common.arrays import Bools, Floats
from ..core.costs.source import CostSource
from . import geodata, instances
from .instances import towns
from .measure import Measurement, proof_of, require, timed
from .memory import in_own_process, peak_gigabytes

_TIME_LIMIT = 30
_MANY, _MINUTE = 100_000, 60
# The cities' own earth, in metres, and the values of p that are run.
_EARTH_RADIUS, _CITY_COUNTS = 6_378_100, (60, 90)
_SHARE = 95
# TSPLIB points, p and the limit. The first few are the short set.
_BESIDE_HIGHS = (
    ("pr439", 2, 3000),
    ("pr439", 10, 1500),
    ("rat575", 10, 62),
    ("u1060", 50, 750),
    ("u1060", 20, 1400),
    ("u1817", 10, 400),
)


def run(data: Path, long: bool) -> Iterator[Measurement]:
    yield from _san_francisco(data)
    yield _share("Liechtenstein roads, 8,998 × 33", liechtenstein(data, "sites"), 3, 6176.7)
    for name, p, limit in _BESIDE_HIGHS if long else _BESIDE_HIGHS[:3]:
        yield _beside_highs(data, name, p, limit)
    if long:
        by_road = liechtenstein(data, "demand")
        for p in (3, 10):
            yield _share("Liechtenstein roads, 8,998 × 8,998", by_road, p)
        yield from _cities(data)
        for p, limit, seconds in (10, 4000, _TIME_LIMIT), (100, 2000, _MINUTE):
            yield in_own_process(partial(_many_share, p, seconds))
            yield in_own_process(partial(_many_max_cover, p, limit, seconds))


def _cities(data: Path) -> Iterator[Measurement]:
    with (data / "values.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] == "maxcover"]
    for row in rows:
        name, p, limit = row["instance"], int(row["p"]), float(row["limit"])
        if p not in _CITY_COUNTS:
            continue
        table = np.loadtxt(data / "maxcover" / f"{name}.csv", delimiter=",", skiprows=1)
        (east, north), people = np.radians(table[:, :2].T), table[:, 2]
        places = np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        costs = 2 * _EARTH_RADIUS * np.arcsin(cdist(places, places) / 2)
        solution, seconds = timed(
            partial(solve_max_cover, costs, p, limit, population=people, time_limit=_MINUTE)
        )
        covered = people[costs[:, solution.facilities].min(axis=1) <= limit].sum()
        best = float(row["value"])
        require(covered == solution.covered and best <= solution.upper_bound, f"{row} is wrong.")
        excess = 100 * (covered / best - 1)
        yield Measurement(
            f"{name}, {len(people):,} points, most within {limit:.0f} m, p = {p}",
            seconds,
            f"{covered:,.0f}, {proof_of(solution)}; {excess:+.3f} % on the best published",
            "-0.02 % and gap 0.5 % in 60 s",
            excess >= -0.02 and solution.gap <= 0.5,
        )


def san_francisco(data: Path) -> tuple[Floats, Floats]:
    """The road distances from the tracts to the sites, and the tracts' people."""
    (path,) = (data / "geo" / "sf_spopt").glob("SF_network_distance*.csv")
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    tract, site = (
        np.unique([row[key] for row in rows], return_inverse=True)[1]
        for key in ("DestinationName", "name")
    )
    costs, people = np.full((tract.max() + 1, site.max() + 1), np.inf), np.zeros(tract.max() + 1)
    costs[tract, site] = [float(row["distance"]) for row in rows]
    people[tract] = [float(row["demand"]) for row in rows]
    return costs, people


def liechtenstein(data: Path, sites: str) -> NetworkCosts:
    layers = (geodata.points(data, "liechtenstein", layer) for layer in ("demand", sites))
    return NetworkCosts(geodata.network(data, "liechtenstein"), next(layers), next(layers))


def _san_francisco(data: Path) -> Iterator[Measurement]:
    costs, people = san_francisco(data)
    most, seconds = timed(lambda: solve_max_cover(costs, 4, 5000, population=people))
    covered = people[costs[:, most.facilities].min(axis=1) <= 5000].sum()
    require(covered == most.covered == most.upper_bound, "San Francisco's cover is not proven.")
    case = "San Francisco, most people within 5,000 m, p = 4"
    yield Measurement(case, seconds, f"{covered:,.0f}", "875,247", bool(covered == 875_247))
    fewest, seconds = timed(lambda: solve_set_cover(costs, 5000))
    require(costs[:, fewest.facilities].min(axis=1).max() <= 5000, "A tract is not covered.")
    case = "San Francisco, fewest sites within 5,000 m"
    yield Measurement(case, seconds, f"{fewest.count}, {fewest.status}", "8", fewest.count == 8)


def _share(
    name: str, costs: CostSource, p: int, expected: float | None = None, allowed: int = _TIME_LIMIT
) -> Measurement:
    solution, seconds = timed(lambda: solve_vertex(costs, p, share=_SHARE, time_limit=allowed))
    held = np.count_nonzero(costs.nearest(solution.facilities)[0] <= solution.radius)
    require(len(solution.facilities) <= p, f"{name} has too many facilities.")
    require(100 * held >= _SHARE * costs.n_demand, f"{name} does not hold the share.")
    row = Measurement(
        f"{name}, share {_SHARE} %, p = {p}",
        seconds,
        f"{solution.radius:,.1f}, {proof_of(solution)}",
    )
    if expected is None:
        return row
    return row._replace(target=f"{expected:,}", met=abs(solution.radius / expected - 1) <= 0.002)


def _with_memory(row: Measurement) -> Measurement:
    return row._replace(result=f"{row.result}, {peak_gigabytes():.2f} GB")


def _many_share(p: int, allowed: int) -> Measurement:
    costs = StraightCosts(towns(_MANY))
    return _with_memory(_share(f"{_MANY:,} points in towns", costs, p, allowed=allowed))


def _many_max_cover(p: int, limit: int, allowed: int) -> Measurement:
    costs = StraightCosts(towns(_MANY))
    solution, seconds = timed(lambda: solve_max_cover(costs, p, limit, time_limit=allowed))
    case = f"{_MANY:,} points in towns, most within {limit:,}, p = {p}"
    covered = np.count_nonzero(costs.nearest(solution.facilities)[0] <= limit)
    require(len(solution.facilities) <= p and covered == solution.covered, f"{case}: miscounted.")
    return _with_memory(Measurement(case, seconds, f"{covered:,}, {proof_of(solution)}"))


def _beside_highs(data: Path, name: str, p: int, limit: float) -> Measurement:
    costs = StraightCosts(instances.points(data, name))
    covers = costs.block(np.arange(costs.n_demand)) <= limit
    ours, seconds = timed(lambda: solve_max_cover(costs, p, limit, time_limit=_TIME_LIMIT))
    (found, bound), highs_seconds = timed(lambda: _by_highs(covers, p))
    require(covers[:, ours.facilities].any(axis=1).sum() == ours.covered, f"{name} is miscounted.")
    require(found <= ours.upper_bound and ours.covered <= bound, f"HiGHS disagrees on {name}.")
    theirs = f"{highs_seconds:.2f} s" + ("" if found >= bound else ", not proven")
    return Measurement(
        f"{name}, most points within {limit}, p = {p}",
        seconds,
        f"{ours.covered:,.0f}, {proof_of(ours)}; HiGHS {theirs}",
        "faster than HiGHS",
        seconds < highs_seconds and ours.status == "optimal",
    )


def _by_highs(covers: Bools, p: int) -> tuple[float, float]:
    """What Church and ReVelle's integer program covers within the time limit, and its bound."""
    n_rows, n_sites = covers.shape
    is_site = np.append(np.ones(n_sites), np.zeros(n_rows))
    links = sparse.hstack([sparse.csr_matrix(covers, dtype=float), -sparse.eye(n_rows)])
    result = optimize.milp(
        is_site - 1,
        constraints=[
            optimize.LinearConstraint(links, 0, np.inf),
            optimize.LinearConstraint(is_site[None], 0, p),
        ],
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": _TIME_LIMIT},
    )
    if result.x is None:
        return 0, n_rows
    found = covers[:, result.x[:n_sites] > 0.5].any(axis=1).sum()
    return float(found), float(np.floor(1e-3 - result.mip_dual_bound))
