"""Whether a depth image can be believed."""

import numpy as np

from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth

# In metres: where a depth camera sees most things, and the same if the user has stated the unit.
_USUAL, _POSSIBLE = (0.05, 30.0), (0.01, 500.0)
# As a share of the image's side.
_SAME_VIEW = 0.005


def check_unit(depth: Depth, is_stated: bool) -> None:
    """A ValueError if nine tenths of a depth image, which is not empty, are out of range."""
    near, median, far = np.percentile(depth.overview, (10, 50, 90))
    least, most = _POSSIBLE if is_stated else _USUAL
    if far < least or near > most:
        raise ValueError(
            f"its median is {median:.4g} m if one unit is {depth.metres_per_unit:g} m, which is "
            "implausible: set depth_unit to the metres in one unit, such as 0.001 for millimetres"
        )


def is_same_view(one: Camera, other: Camera) -> bool:
    """Whether two cameras in one frame differ only in their resolution."""
    views = [np.divide([camera.focal, camera.centre], camera.size) for camera in (one, other)]
    return bool(np.abs(views[0] - views[1]).max() <= _SAME_VIEW) and one.origin == other.origin
