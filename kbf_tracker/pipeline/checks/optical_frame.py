"""Whether a TF frame is an optical one, with z forward and y down (REP 103)."""

from contextlib import suppress

import numpy as np

from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.transforms import Transforms

_BODY_TO_OPTICAL = Rigid.of((0, 0, 0), (-0.5, 0.5, -0.5, 0.5))
# In radians and metres: a description of a robot may round a right angle to 1.57.
_SAME_ANGLE, _SAME_PLACE = 0.02, 0.01
# The cosine of 60 degrees. A camera on a robot may be tilted that far.
_ROUGHLY_ALONG = 0.5
# The frames that are level by REP 105 and REP 120.
_BASES = ("base_link", "base_footprint")


def optical_frame(transforms: Transforms, name: str, fixed_frame: str, stamp: int) -> str:
    """The optical frame of the camera whose images carry `name`, or a ValueError.

    Simulators often name the camera's body. What TF cannot judge is taken to be optical.
    """
    children = {
        child: float(np.linalg.norm(pose.translation))
        for child, pose in transforms.mounted_on(name).items()
        if (_BODY_TO_OPTICAL.inverse @ pose).angle < _SAME_ANGLE
    }
    if in_place := [child for child, metres in children.items() if metres < _SAME_PLACE]:
        return min(in_place)
    if children or _is_upright(transforms, name, fixed_frame, stamp):
        raise ValueError(
            f"{name!r} is not an optical frame, as by TF its z axis points up and not ahead: set "
            f"optical_frame to {' or '.join(sorted(children)) or 'a frame with z ahead and y down'}"
        )
    return name


def _is_upright(transforms: Transforms, name: str, fixed_frame: str, stamp: int) -> bool:
    with suppress(ValueError):
        levels = [frame for frame in transforms.ancestors(name, stamp) if frame.endswith(_BASES)]
        # A hand-held camera's fixed frame need not be level, so it counts only for a body's name.
        if fixed_frame and name.endswith("link") and "optical" not in name:
            levels.append(fixed_frame)
        if levels:
            ahead, _, up = transforms.lookup(levels[0], name, stamp).rotation.diagonal()
            # A camera that is truly turned to the ceiling has its x axis to the side.
            return up > _ROUGHLY_ALONG and ("optical" not in name or ahead > _ROUGHLY_ALONG)
    return False
