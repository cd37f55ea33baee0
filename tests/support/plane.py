"""Exhaustive answers for tiny planar cases, which share no code or method with the solvers."""

import itertools

import numpy as np


def one_centre_radius(points, weights):
    """By Helly's theorem, the largest radius that any three of the points need."""
    return max(
        _three_point_radius(points[list(rows)] @ [1, 1j], weights[list(rows)])
        for rows in itertools.combinations(range(len(points)), min(3, len(points)))
    )


def _three_point_radius(points, weights):
    """Bisect on whether the discs meet: then a centre, or a crossing of two, is in them all."""
    points, weights = (points - points[0]).tolist(), weights.tolist()
    low, high = 0.0, max(abs(point) * weight for point, weight in zip(points, weights))
    for _ in range(45):
        radius = (low + high) / 2
        discs = [(point, radius / weight) for point, weight in zip(points, weights)]
        meet = any(
            all(abs(place - point) <= reach * (1 + 1e-11) for point, reach in discs)
            for place in [*points, *_crossings(discs)]
        )
        low, high = (low, radius) if meet else (radius, high)
    return high


def _crossings(discs):
    for (one, reach), (other, other_reach) in itertools.combinations(discs, 2):
        apart = abs(other - one)
        if apart and abs(reach - other_reach) <= apart <= reach + other_reach:
            along = (apart**2 + reach**2 - other_reach**2) / (2 * apart)
            across = max(reach**2 - along**2, 0) ** 0.5
            for side in (across, -across):
                yield one + (other - one) / apart * complex(along, side)


def radius_of_every_subset(points, weights, p, existing=()):
    """The best radius for each subset of the points, indexed by its bits."""
    n_subsets = 1 << len(points)
    members = [[row for row in range(len(points)) if bits >> row & 1] for bits in range(n_subsets)]
    alone = [0.0] * n_subsets
    for bits, rows in enumerate(members):
        counted = [row for row in rows if weights[row] > 0]
        if len(rows) > 3:
            alone[bits] = max(alone[bits ^ 1 << row] for row in rows)
        elif counted:
            alone[bits] = one_centre_radius(points[counted], weights[counted])
    old = [
        min((weight * np.hypot(*(point - place)) for place in existing), default=np.inf)
        if weight
        else 0.0
        for point, weight in zip(points, weights)
    ]
    best = [max((old[row] for row in rows), default=0.0) for rows in members]
    for _ in range(p):
        best = [
            min(
                max(alone[part], best[bits ^ part]) for part in range(bits + 1) if part & ~bits == 0
            )
            for bits in range(n_subsets)
        ]
    return np.array(best)


def tiny_case(rng):
    """Points with ties or without, weights of 0 too, and perhaps existing facilities."""
    n = int(rng.integers(1, 8))
    points = (
        rng.integers(0, 5, (n, 2)).astype(float) if rng.random() < 0.5 else rng.random((n, 2)) * 4
    )
    weights = rng.choice([0, 0.5, 1, 1, 2, 7], n) if rng.random() < 0.5 else np.ones(n)
    weights[0] = 1
    return points, weights, int(rng.integers(1, 4)), rng.random((rng.choice([0, 0, 1, 2]), 2)) * 4
