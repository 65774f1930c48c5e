"""Each target's position and velocity in metres, for RViz."""

from collections.abc import Iterator

import numpy as np
from geometry_msgs.msg import Quaternion
from scipy.spatial.transform import Rotation
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from kbf_tracker.core.space.body import Kinematics
from kbf_tracker.ros.tracker.conversions import point_message, vector_message

_SMALLEST_BALL = 0.03
# The shaft's diameter, the head's diameter and the head's length, in metres.
_ARROW = np.array([0.02, 0.05, 0.05])


def object_markers(target_id: int, known: Kinematics, colour: ColorRGBA) -> Iterator[Marker]:
    """An ellipsoid that reaches two standard deviations, and an arrow to one second ahead."""
    variances, axes = np.linalg.eigh(known.covariance[:3, :3])
    # Of the axes and their mirror image, one is a rotation.
    x, y, z, w = Rotation.from_matrix(axes * np.sign(np.linalg.det(axes))).as_quat().tolist()
    ball = Marker(ns="position", id=target_id, type=Marker.SPHERE)
    ball.color = ColorRGBA(r=colour.r, g=colour.g, b=colour.b, a=0.5)
    ball.pose.position = point_message(known.position)
    ball.pose.orientation = Quaternion(x=x, y=y, z=z, w=w)
    ball.scale = vector_message(np.maximum(4 * np.sqrt(np.abs(variances)), _SMALLEST_BALL))
    yield ball

    arrow = Marker(ns="velocity", id=target_id, type=Marker.ARROW, color=colour)
    arrow.points = [ball.pose.position, point_message(known.position + known.velocity)]
    arrow.scale = vector_message(_ARROW)
    yield arrow
