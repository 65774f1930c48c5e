"""Inputs and parameters that were asked for, and have had no effect."""

from collections.abc import Mapping
from typing import NamedTuple

from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.settings import NodeSettings

_NEEDING_A_DETECTOR = "for detection_classes, embedding_model or pick_person"


class Topics(NamedTuple):
    """The topic or file that the user named for each input; empty for one that was not named."""

    camera_info: str = ""
    depth: str = ""
    detections: str = ""
    depth_camera_info: str = ""


class Heard(NamedTuple):
    """Whether anything has come from each input, and what became of the depth."""

    camera_info: bool
    depth: bool
    sound_depth: bool
    depth_camera_info: bool
    registered_depth: bool
    detections: bool


class Effects:
    """Call `review` for every frame."""

    def __init__(self, asked: Topics, watches: Mapping[str, Watch]) -> None:
        self._asked, self._watches = asked, watches
        self._had_position = self._had_target = False
        self._followed = 0

    def review(self, result: Result, heard: Heard, lacks_detector: bool) -> None:
        asked, settings, watches = self._asked, result.settings, self._watches
        self._had_position |= any(one.has_position for one in result.locations.values())
        self._had_target |= any(track.status == "tracking" for track in result.tracks)
        self._followed = result.followed or self._followed

        self._review_cameras(settings, heard)
        if (asked.detections or lacks_detector) and not heard.detections:
            watches["detections"].miss(
                "no detections",
                f"no message has come {_on(asked.detections, _NEEDING_A_DETECTOR)}: start the "
                "detector, or name its topic with detector:= or --detections",
            )
        if settings.camera_time_offset and not (settings.fixed_frame or heard.registered_depth):
            watches["TF"].miss("camera_time_offset has no effect", "set fixed_frame too")
        if settings.pose_target not in (0, self._followed):
            ids = ", ".join(str(track.id) for track in result.tracks) or "none"
            watches["camera"].miss(
                "no target is followed",
                f"pose_target is {settings.pose_target}, and the ids are {ids}: set it to one",
            )

    def _review_cameras(self, settings: NodeSettings, heard: Heard) -> None:
        asked, infos, depth = self._asked, self._watches["CameraInfo"], self._watches["depth"]
        describes_depth = (
            asked.depth_camera_info or settings.depth_unit or settings.depth_is_aligned
        )
        describes_lens = settings.optical_frame or settings.rectification != "auto"
        wants_depth = asked.depth or describes_depth
        wants_positions = wants_depth or heard.depth or settings.needs_calibration
        if (asked.camera_info or describes_lens or wants_positions) and not heard.camera_info:
            infos.miss(
                "no CameraInfo",
                f"none has come {_on(asked.camera_info, 'beside the images')}, and positions need "
                "it: name its topic with camera_info:= or --camera-info",
            )
        if wants_depth and not heard.depth:
            depth.miss(
                "no depth",
                f"no usable image has come {_on(asked.depth, 'for the depth parameters')}: start "
                "the depth camera, or name its topic with depth:= or --depth",
            )
        if asked.depth_camera_info and heard.sound_depth and not heard.depth_camera_info:
            infos.miss(
                "the depth's CameraInfo has no effect",
                f"the depth is used without {asked.depth_camera_info}: give a topic with the "
                "depth's frame and shape and unset depth_is_aligned, or leave it out",
            )
        if heard.sound_depth and self._had_target and not self._had_position:
            depth.miss(
                "no depth on any target",
                "the depth images have no values in their boxes: bring a target into the depth "
                "camera's view and range, or set object_height",
            )


def _on(topic: str, otherwise: str) -> str:
    return f"on {topic}" if topic else otherwise
