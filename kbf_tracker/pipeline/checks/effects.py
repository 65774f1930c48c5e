"""Inputs and parameters that were asked for, and have had no effect."""

from collections.abc import Mapping
from typing import NamedTuple

from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.frame import Result


class Topics(NamedTuple):
    """The topic or file that the user named for each input; empty for one that was not named."""

    camera_info: str = ""
    depth: str = ""
    detections: str = ""


class Heard(NamedTuple):
    """Whether anything has come from each input, and whether any depth was sound."""

    camera_info: bool
    depth: bool
    sound_depth: bool
    detections: bool


class Effects:
    """Call `review` for every frame."""

    def __init__(self, asked: Topics, watches: Mapping[str, Watch]) -> None:
        self._asked, self._watches = asked, watches
        self._had_position = self._had_target = False
        self._followed = 0

    def review(self, result: Result, heard: Heard, has_classes: bool) -> None:
        asked, settings, watches = self._asked, result.settings, self._watches
        self._had_position |= any(one.has_position for one in result.locations.values())
        self._had_target |= any(track.status == "tracking" for track in result.tracks)
        self._followed = result.followed or self._followed

        wants_depth = asked.depth or settings.depth_unit or settings.depth_is_aligned
        wants_info = asked.camera_info or wants_depth or heard.depth or settings.needs_calibration
        if wants_info and not heard.camera_info:
            watches["CameraInfo"].miss(
                "no CameraInfo",
                f"none has come {_on(asked.camera_info, 'beside the images')}, and positions need "
                "it: name its topic with camera_info:= or --camera-info",
            )
        if wants_depth and not heard.depth:
            watches["depth"].miss(
                "no depth",
                f"no usable image has come {_on(asked.depth, 'for the depth parameters')}: start "
                "the depth camera, or name its topic with depth:= or --depth",
            )
        if heard.sound_depth and self._had_target and not self._had_position:
            watches["depth"].miss(
                "no depth on any target",
                "the depth images have no values in their boxes: bring a target into the depth "
                "camera's view and range, or set object_height",
            )
        if (asked.detections or has_classes) and not heard.detections:
            watches["detections"].miss(
                "no detections",
                f"no message has come {_on(asked.detections, 'for detection_classes')}: start the "
                "detector, or name its topic with detector:= or --detections",
            )
        if settings.camera_time_offset and not (settings.fixed_frame or heard.depth):
            watches["TF"].miss("camera_time_offset has no effect", "set fixed_frame too")
        if settings.pose_target not in (0, self._followed):
            ids = ", ".join(str(track.id) for track in result.tracks) or "none"
            watches["camera"].miss(
                "no target is followed",
                f"pose_target is {settings.pose_target}, and the ids are {ids}: set it to one",
            )


def _on(topic: str, otherwise: str) -> str:
    return f"on {topic}" if topic else otherwise
