"""A camera with barrel distortion, by a formula of its own, and a scene rendered through it."""

import numpy as np
from pictures import frame
from sensor_msgs.msg import CameraInfo

FX, FY, CX, CY = 300.0, 310.0, 155.0, 124.0
K1, K2 = -0.25, 0.06
SIDE = 0.3


def camera_info():
    matrix = [FX, 0.0, CX, 0.0, FY, CY, 0.0, 0.0, 1.0]
    distortion = [K1, K2, 0.0, 0.0, 0.0]
    return CameraInfo(width=320, height=240, k=matrix, d=distortion, distortion_model="plumb_bob")


def project(points):
    """Optical frame (n, 3) -> pixels (n, 2), in which the top-left pixel's centre is 0.5."""
    points = np.asarray(points, float)
    plane = points[:, :2] / points[:, 2:]
    squared = (plane**2).sum(axis=1, keepdims=True)
    return plane * (1 + K1 * squared + K2 * squared**2) * (FX, FY) + (CX + 0.5, CY + 0.5)


def render(centre):
    """A square that faces the camera before a wall 6 m away: the image, the depth and its box."""
    across = np.linspace(-SIDE / 2, SIDE / 2, 200)
    offsets = np.dstack([*np.meshgrid(across, across), np.zeros((200, 200))]).reshape(-1, 3)
    pixels = project(offsets + centre)
    x, y = pixels.astype(int).T
    image, depth = (
        np.roll(frame()[150:], 7, axis=1).repeat(3, axis=0)[:240],
        np.full((240, 320), 6.0),
    )
    image[y, x] = frame()[90:130, 60:100].repeat(5, axis=0).repeat(5, axis=1).reshape(-1, 3)
    depth[y, x] = centre[2]
    low, high = pixels.min(axis=0), pixels.max(axis=0)
    return image, depth, [*low.tolist(), *(high - low).tolist()]
