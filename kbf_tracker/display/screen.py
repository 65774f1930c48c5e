"""Where RViz shows the image: on the camera's rays, so far along them that it fits any lens."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.display.overlay import as_canvas, particle_colours

# In metres: the most that the picture spans, and the distance between its points.
SIDES, SPACING = np.array([1.0, 0.8]), 1 / 240
# Turns an optical frame so that x is ahead and z is up, as RViz's orbit expects.
UPRIGHT = 0.5, -0.5, 0.5, 0.5
# Just behind the markers, so that it hides none of them.
_PICTURE_DEPTH = 1.01
_SHARES = np.dstack(np.meshgrid(*[np.linspace(0, 1, 33)] * 2)).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Screen:
    """A plane, or for a fisheye a sphere, `distance` along the rays. All is in the optical frame.

    `pose` is that of an upright frame in the picture's middle.
    """

    camera: Camera
    distance: float
    pose: Rigid

    def points(self, pixels: Array) -> Array:
        """(n, 2) -> (n, 3)."""
        return self.camera.origin + self.distance * self.camera.rays(pixels)

    def picture(self, image: Array) -> Array:
        """A coarse copy of the image, as `_rows`. It gives Publish Point something to hit."""
        points, (columns, rows) = self._grid
        return _rows(points, as_canvas(image[rows, columns][:, None])[:, 0])

    def particles(self, tracks: list[Track]) -> Array:
        """Those within the image, as `_rows` with a fifth column for the weight."""
        clouds = [np.zeros((0, 5), np.float32)]
        for particles in (track.particles for track in tracks):
            pixels, weights = particles.states[:, :2], particles.weights
            inside = self._contains(pixels)
            rows = _rows(self.points(pixels[inside]), particle_colours(weights)[inside])
            clouds.append(np.column_stack([rows, weights[inside].astype(np.float32)]))
        return np.concatenate(clouds)

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        """Points (n, 3) and their pixels (2, n). Even steps in the image would leave holes."""
        camera, focal = self.camera, self.distance / SPACING
        ideal = replace(camera, focal=(focal, focal), centre=(0.0, 0.0), distortion=())
        reach = ideal.to_pixels(self.points(_SHARES * camera.size))
        steps = map(np.arange, np.nanmin(reach, axis=0) + 0.5, np.nanmax(reach, axis=0))
        rays = ideal.rays(np.dstack(np.meshgrid(*steps)).reshape(-1, 2))
        points = camera.origin + _PICTURE_DEPTH * self.distance * rays
        pixels = camera.to_pixels(points)
        inside = self._contains(pixels)
        return points[inside], pixels[inside].astype(int).T

    def _contains(self, pixels: Array) -> Array:
        return np.asarray(((pixels >= 0) & (pixels < self.camera.size)).all(axis=1))


@lru_cache(maxsize=1)
def screen_of(camera: Camera) -> Screen:
    rays = camera.rays(_SHARES * camera.size)
    low, high = rays.min(axis=0), rays.max(axis=0)
    distance = float((SIDES / (high - low)[:2]).min())
    middle = camera.origin + distance * np.append((low + high)[:2] / 2, low[2])
    return Screen(camera, distance, Rigid.of(middle.tolist(), UPRIGHT))


def _rows(points: Array, colours: Array) -> Array:
    """Points (n, 3) and BGR (n, 3) -> float32 x, y, z, rgb (n, 4), as RViz reads them."""
    rows = np.zeros((len(points), 4), np.float32)
    rows[:, :3] = points
    rows.view(np.uint8)[:, 12:15] = colours
    return rows
