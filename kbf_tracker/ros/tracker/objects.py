"""The targets in metres: as TF frames, and the followed one as a pose."""

import math

from geometry_msgs.msg import Pose, PoseStamped, Quaternion, TransformStamped
from std_msgs.msg import Header

from kbf_tracker.core.arrays import Array
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.ros.tracker.conversions import point_message, time_message, vector_message
from kbf_tracker.ros.tracker.optics import View

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None  # type: ignore[assignment, misc]


def frame_prefix(node_name: str) -> str:
    """What the names of a node's TF frames start with, given its full name."""
    return f"{node_name.strip('/')}/"


def followed_pose(view: View) -> PoseStamped | None:
    """None unless the followed target has been seen within `coast_time`."""
    result = view.result
    if (kinematics := result.current.get(result.followed)) is None:
        return None
    return PoseStamped(header=view.objects_header, pose=_goal(kinematics.position, result))


def last_seen_pose(view: View) -> PoseStamped | None:
    """Its x axis points the way that the target went. None while that is tracked."""
    if (last := view.result.last_seen) is None:
        return None
    x, y, z = last.direction.tolist()
    pose, stamp = Pose(position=point_message(last.position)), last.stamp
    if last.is_fixed:
        # The place holds for ever, and TF forgets old stamps.
        half_yaw, stamp = math.atan2(y, x) / 2, view.result.frame.stamp
        pose.orientation = Quaternion(z=math.sin(half_yaw), w=math.cos(half_yaw))
    else:
        half_turn = math.atan2(-z, x) / 2
        pose.orientation = Quaternion(y=math.sin(half_turn), w=math.cos(half_turn))
    return PoseStamped(header=Header(stamp=time_message(stamp), frame_id=last.frame_id), pose=pose)


def target_frames(view: View, prefix: str) -> list[TransformStamped]:
    """Frames in the fixed frame, for the targets that have been seen within `coast_time`."""
    result, header, frames = view.result, view.objects_header, []
    if result.objects.camera_pose:
        header.stamp = time_message(result.frame.stamp + result.settings.tf_clock_lead)
    for target_id, kinematics in result.current.items() if result.objects.camera_pose else ():
        pose = _goal(kinematics.position, result)
        for name in [f"target_{target_id}", *(["followed"] * (target_id == result.followed))]:
            frame = TransformStamped(header=header, child_frame_id=prefix + name)
            frame.transform.translation = vector_message(kinematics.position)
            frame.transform.rotation = pose.orientation
            frames.append(frame)
    return frames


def _goal(position: Array, result: Result) -> Pose:
    """In a fixed frame its x axis points away from the camera: Nav2 turns the robot to match."""
    pose = Pose(position=point_message(position))
    if camera := result.objects.camera_pose:
        across = position - camera.translation
        half_yaw = math.atan2(across[1], across[0]) / 2
        pose.orientation = Quaternion(z=math.sin(half_yaw), w=math.cos(half_yaw))
    return pose
