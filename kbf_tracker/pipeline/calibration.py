"""What a camera says of its geometry: sensor_msgs/CameraInfo and depth images."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.pipeline.compressed_depth import decode_compressed_depth

# The coefficient counts that OpenCV takes for each model.
_DISTORTION_MODELS = {
    "plumb_bob": (4, 5, 8, 12, 14),
    "rational_polynomial": (4, 5, 8, 12, 14),
    "equidistant": (4,),
}
# Encoding: NumPy's type, and metres per unit (REP 118).
_DEPTH_ENCODINGS = {"16UC1": ("u2", 0.001), "mono16": ("u2", 0.001), "32FC1": ("f4", 1.0)}
# Two sizes have one shape if their scales across and down differ by no more than this share.
_SAME_SHAPE = 0.02
# As a share of each side. Only a crop moves the principal point farther from the middle.
_OFF_CENTRE = 0.15
# As a share of the side. That is a pinhole's view of 170 degrees, or a fisheye's of four turns.
_SHORTEST_FOCAL = 0.04


def camera_from_info(info: Any, size: tuple[int, int], rectified: bool) -> Camera:
    """The camera behind images of `size` (width, height), or a ValueError.

    The images may be binned, scaled or cut to the message's region of interest.
    """
    info = _as_in_ros_2(info)
    use_projection = info.p[0] > 0 and (rectified or not info.k[0] > 0)
    matrix = np.reshape(info.p if use_projection else info.k, (3, -1))
    focal, centre = matrix.diagonal()[:2], matrix[:2, 2]
    if not (np.isfinite(matrix).all() and (focal > 0).all()):
        raise ValueError(f"CameraInfo has focal lengths of {focal.tolist()}: calibrate the camera")
    roi = info.roi
    window = roi.width or info.width or size[0], roi.height or info.height or size[1]
    _check_fit(info, size, window, centre)
    if (focal < _SHORTEST_FOCAL * np.array(window)).any():
        raise ValueError(
            f"CameraInfo has focal lengths of {focal.tolist()} for {window[0]} x {window[1]} "
            "pixels, which no lens has: give them in pixels, or calibrate the camera"
        )
    scale = np.divide(size, window)
    fx, fy = (focal * scale).tolist()
    cx, cy = ((centre + 0.5 - (roi.x_offset, roi.y_offset)) * scale).tolist()
    if rectified:
        return Camera(size, (fx, fy), (cx, cy), origin=_origin(info))
    fisheye = info.distortion_model == "equidistant"
    return Camera(size, (fx, fy), (cx, cy), _distortion(info), fisheye, _origin(info))


def has_baseline(info: Any) -> bool:
    """Whether it is of a stereo pair's right camera, which takes the left one's frame."""
    return any(_origin(_as_in_ros_2(info)))


def is_same_shape(size: Sequence[float], other: Sequence[float]) -> bool:
    """Whether one width and height are the other's, scaled evenly but for rounding."""
    across, down = size[0] / other[0], size[1] / other[1]
    return abs(across / down - 1) <= _SAME_SHAPE + 1 / min(*size, *other)


def decode_depth(message: Any) -> tuple[Array, float]:
    """The values (rows, columns) of a depth image and its metres per unit, or a ValueError."""
    if hasattr(message, "format"):
        return decode_compressed_depth(message)
    if message.encoding not in _DEPTH_ENCODINGS:
        raise ValueError(
            f"the depth encoding {message.encoding!r} is not supported: "
            "use 16UC1 (millimetres) or 32FC1 (metres)"
        )
    code, metres_per_unit = _DEPTH_ENCODINGS[message.encoding]
    kind = np.dtype((">" if message.is_bigendian else "<") + code)
    rows, columns, step = message.height, message.width, message.step
    if not 0 < rows * columns * kind.itemsize <= rows * step <= len(message.data):
        raise ValueError(
            f"the {columns} x {rows} depth image does not fit its step of {step} "
            f"and its {len(message.data)} bytes"
        )
    strides = step, kind.itemsize
    return np.ndarray((rows, columns), kind, message.data, strides=strides), metres_per_unit


def _as_in_ros_2(info: Any) -> Any:
    """ROS 1 wrote the matrices in capitals."""
    if not hasattr(info, "K"):
        return info
    return SimpleNamespace(**{name.lower(): value for name, value in vars(info).items()})


def _check_fit(info: Any, size: tuple[int, int], window: tuple[int, int], centre: Array) -> None:
    bins = (getattr(info, name, 0) or 1 for name in ("binning_x", "binning_y"))
    binned = [side / count for side, count in zip(window, bins, strict=True)]
    if not (is_same_shape(size, window) or is_same_shape(size, binned)):
        raise ValueError(
            f"CameraInfo is for {window[0]} x {window[1]} pixels and the image has {size[0]} x "
            f"{size[1]}, which is another shape: calibrate the camera in this mode"
        )
    full = info.width or size[0], info.height or size[1]
    shift = centre / full - 0.5
    if (shift > _OFF_CENTRE).all() or (shift < -_OFF_CENTRE).all():
        raise ValueError(
            f"CameraInfo has its principal point at {centre.round(1).tolist()} in {full[0]} x "
            f"{full[1]} pixels, so its matrix is for another resolution: calibrate the camera in "
            "this mode, or give a crop as the region of interest"
        )


def _origin(info: Any) -> tuple[float, float, float]:
    """P = K [I | -origin], so a stereo pair's right camera has -focal * baseline in P[0, 3]."""
    projection = np.reshape(info.p, (3, 4)).astype(float)
    if not (np.isfinite(projection).all() and np.linalg.det(projection[:, :3]) > 0):
        return 0.0, 0.0, 0.0
    x, y, z = (0 - np.linalg.solve(projection[:, :3], projection[:, 3])).tolist()
    return x, y, z


def _distortion(info: Any) -> tuple[float, ...]:
    model, values = info.distortion_model, tuple(map(float, info.d))
    if model != "equidistant" and not any(values):
        return ()
    # Some drivers pad the equidistant model's four coefficients with zeros.
    values = values[:4] if model == "equidistant" and not any(values[4:]) else values
    if len(values) not in _DISTORTION_MODELS.get(model, ()) or not np.isfinite(values).all():
        raise ValueError(
            f"CameraInfo has the distortion model {model!r} with {list(values)}: "
            f"use one of {', '.join(_DISTORTION_MODELS)}, or a rectified image"
        )
    return values
