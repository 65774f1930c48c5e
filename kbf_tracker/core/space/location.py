"""A track in three dimensions: its bearing, and its position if its distance is known."""

import math
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.targets.track import Track

# An error that the data cannot show, as a share of the distance.
_BOX_FIT_ERROR = 0.05


class Distance(NamedTuple):
    """Along a ray of the camera, in metres."""

    mean: float
    deviation: float


class Location(NamedTuple):
    """In the optical frame: a unit bearing (3,), a position (3,) in metres, its covariance (3, 3).

    What is not known is zero.
    """

    bearing: Array
    position: Array
    covariance: Array

    @property
    def has_bearing(self) -> bool:
        return bool(self.bearing.any())

    @property
    def has_position(self) -> bool:
        return bool(self.position.any())


NOWHERE = Location(np.zeros(3), np.zeros(3), np.zeros((3, 3)))


def locate(track: Track, camera: Camera, distance: Distance | None) -> Location:
    """The position is distance * ray, with the two taken as independent."""
    centre = np.array([track.region[:2]])
    (ray,) = camera.rays(centre)
    bearing = ray / np.linalg.norm(ray)
    if distance is None:
        return NOWHERE._replace(bearing=bearing)
    (sideways,) = camera.ray_covariances(centre, track.centre_covariance[None])
    covariance = distance.deviation**2 * np.outer(ray, ray) + distance.mean**2 * sideways
    return Location(bearing, camera.origin + distance.mean * ray, covariance)


def distance_from_size(
    track: Track, camera: Camera, width: float, height: float
) -> Distance | None:
    """From the real sides, in metres, of a target that faces the camera; zero is unknown."""
    real = np.array([width, height])
    if not real.any():
        return None
    x, y, across, down, angle = track.region
    cosine, sine = math.cos(angle), math.sin(angle)
    axes = np.array([[across * cosine, across * sine], [-down * sine, down * cosine]])
    ends = camera.rays(np.array([axes, -axes]) / 2 + (x, y))
    seen = np.linalg.norm(ends[0] - ends[1], axis=1)
    if not seen.all():
        return None
    mean = math.exp(np.log((real / seen)[real > 0]).mean())
    return Distance(mean, mean * math.sqrt(_log_size_variance(track) + _BOX_FIT_ERROR**2))


def _log_size_variance(track: Track) -> float:
    if "log_size" not in track.state_names:
        return 0.0
    index = track.state_names.index("log_size")
    return float(track.covariance[index, index])
