"""Latitude and longitude as metres, on the WGS 84 ellipsoid."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

_EQUATOR, _FLATNESS = 6378137.0, 0.00669437999014  # the radius, and the eccentricity squared


def east_and_north(origin: tuple[float, float], places: ArrayLike) -> NDArray[np.float64]:
    """Of rows of latitude and longitude. Within 20 km of `origin` it is good to a decimetre."""
    degrees = np.asarray(places, float).reshape(-1, 2) - origin
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    middle = np.radians(origin[0] + degrees[:, 0] / 2)
    bulge = 1 - _FLATNESS * np.sin(middle) ** 2
    east = np.radians(degrees[:, 1]) * _EQUATOR * np.cos(middle) / np.sqrt(bulge)
    return np.column_stack(
        [east, np.radians(degrees[:, 0]) * _EQUATOR * (1 - _FLATNESS) / bulge**1.5]
    )


def distance(one: tuple[float, float], other: tuple[float, float]) -> float:
    return math.hypot(*east_and_north(one, other)[0])
