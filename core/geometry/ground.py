"""The distance between two points, in the plane or on the WGS 84 ellipsoid.

A point is three numbers: (x, y, 0) in the plane, and on the globe a unit vector by reduced
latitude. Each formula takes numbers in a kernel, and arrays outside one.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..common.compiled import kernel
from ..common.errors import InputError
from ..common.translation import tr

EQUATOR_RADIUS = 6378137.0
FLATTENING = 1 / 298.257223563
POLAR_RADIUS = EQUATOR_RADIUS * (1 - FLATTENING)
# Pairs that numpy takes at a time, so that the formula's steps stay in the processor's cache.
_BLOCK = 12_000


def embed(points: Floats, geographic: bool) -> Floats:
    """Points of the shape (n, 2) as an array of the shape (3, n)."""
    if not geographic:
        return np.array([points[:, 0], points[:, 1], np.zeros(len(points))])
    if len(points) and np.abs(points[:, 1]).max() > 90 + 1e-6:
        raise InputError(tr("Latitudes must lie between -90 and 90 degrees."))
    longitude = np.radians((points[:, 0] + 180) % 360 - 180)
    latitude = np.radians(points[:, 1])
    up = (1 - FLATTENING) * np.sin(latitude)
    out = np.where(np.abs(points[:, 1]) < 90, np.cos(latitude), 0.0)
    return np.array([out * np.cos(longitude), out * np.sin(longitude), up]) / np.hypot(out, up)


def _lambert(chord_squared: Any, height_a: Any, height_b: Any) -> Any:
    """Lambert's formula for long lines: good to metres, and to 0.2 % between antipodes."""
    across_squared = np.maximum(4 - chord_squared, 0.0)
    chord, across = np.sqrt(chord_squared), np.sqrt(across_squared)
    angle, sine = 2 * np.arctan2(chord, across), chord * across / 2
    rise, level = height_a - height_b, height_a + height_b
    tilt = rise * rise / np.maximum(chord_squared, 1e-300)
    lift = np.minimum(level * level / np.maximum(across_squared, 1e-300), np.maximum(1 - tilt, 0.0))
    excess = (angle - sine) * lift + (angle + sine) * tilt
    # Without this term of the second order, short diagonal trips are up to 1.4e-6 too short.
    excess = excess - FLATTENING * angle * tilt * (1 - tilt)
    return EQUATOR_RADIUS * (angle - FLATTENING / 2 * excess)


on_globe = kernel(allocates=False)(_lambert)


def _distances_plain(a: Floats, b: Floats, geographic: bool) -> Floats:
    if a.shape[1] > _BLOCK:
        b, firsts = np.broadcast_to(b, a.shape), range(0, a.shape[1], _BLOCK)
        blocks = ((a[:, at : at + _BLOCK], b[:, at : at + _BLOCK]) for at in firsts)
        return np.concatenate([_distances_plain(*block, geographic) for block in blocks])
    east, north = a[0] - b[0], a[1] - b[1]
    if not geographic:
        return np.sqrt(east * east + north * north)
    up = a[2] - b[2]
    return _lambert(east * east + north * north + up * up, a[2], b[2])


@kernel(plain=_distances_plain)
def distances(a: Floats, b: Floats, geographic: bool) -> Floats:
    """From each embedded point of ``a`` to its partner in ``b``, or to the only point of ``b``."""
    result = np.empty(a.shape[1])
    for point in range(len(result)):
        other = min(point, b.shape[1] - 1)
        east, north = a[0, point] - b[0, other], a[1, point] - b[1, other]
        up = a[2, point] - b[2, other]
        squared = east * east + north * north + up * up
        result[point] = (
            on_globe(squared, a[2, point], b[2, other]) if geographic else np.sqrt(squared)
        )
    return result


def longest_chord(cost: Any, geographic: bool) -> Any:
    """No two embedded points within ``cost`` of each other are farther apart than this."""
    return cost * ((1 + 1e-9) / POLAR_RADIUS if geographic else 1 + 1e-14)


def ground_distance(a: Floats, b: Floats, geographic: bool) -> Floats:
    """The distances between partners in two arrays of the shape (n, 2)."""
    a, b = np.broadcast_arrays(np.atleast_2d(a), np.atleast_2d(b))
    return distances(embed(a, geographic), embed(b, geographic), bool(geographic))
