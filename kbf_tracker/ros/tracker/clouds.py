"""Particles and the picture itself as coloured point clouds on the image plane, for RViz."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.display.overlay import as_canvas, particle_colours
from kbf_tracker.ros.tracker.conversions import sequence
from kbf_tracker.ros.tracker.optics import View

# RViz reads the four bytes of "rgb" as blue, green, red and one unused.
_FIELDS = ("x", "y", "z", "rgb", "weight")
_PICTURE_COLUMNS = 240
# Just behind the markers, so that it hides none of them.
_PICTURE_DISTANCE = 1.01


def particle_cloud(view: View, tracks: Sequence[Track]) -> PointCloud2:
    """Every target's particles at the ends of their rays, coloured as in the overlay."""
    clouds = [np.zeros((0, len(_FIELDS)), np.float32)]
    for particles in (track.particles for track in tracks):
        rays = view.camera.rays(particles.states[:, :2])
        rows = _rows(view.camera.origin + rays, particle_colours(particles.weights))
        clouds.append(np.column_stack([rows, particles.weights.astype(np.float32)]))
    return _message(view, np.concatenate(clouds))


def picture_cloud(view: View) -> PointCloud2:
    """A coarse copy of the image, which gives Publish Point something to click on."""
    stride, rays = _picture_grid(view.camera)
    colours = as_canvas(view.image[::stride, ::stride]).reshape(-1, 3)
    return _message(view, _rows(view.camera.origin + _PICTURE_DISTANCE * rays, colours))


@lru_cache(maxsize=1)
def _picture_grid(camera: Camera) -> tuple[int, Array]:
    width, height = camera.size
    stride = -(-max(width, height) // _PICTURE_COLUMNS)
    pixels = np.dstack(np.meshgrid(np.arange(0, width, stride), np.arange(0, height, stride)))
    return stride, camera.rays(pixels.reshape(-1, 2) + 0.5)


def _rows(points: Array, colours: Array) -> Array:
    """Points (n, 3) and BGR (n, 3) -> float32 x, y, z, rgb (n, 4)."""
    rows = np.zeros((len(points), 4), np.float32)
    rows[:, :3] = points
    rows.view(np.uint8)[:, 12:15] = colours
    return rows


def _message(view: View, rows: Array) -> PointCloud2:
    return PointCloud2(
        header=view.spatial_header,
        height=1,
        width=len(rows),
        fields=[
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(_FIELDS[: rows.shape[1]])
        ],
        point_step=4 * rows.shape[1],
        row_step=rows.nbytes,
        data=sequence(rows.view(np.uint8)),
        is_dense=True,
    )
