"""What a replay reads beside the frames."""

from collections.abc import Collection
from typing import Any, NamedTuple

from kbf_tracker.io.replay.topics import (
    DEPTH_TYPES,
    INFO_TYPE,
    TransformTopics,
    depth_imager,
    fitting_info,
    image_imager,
    info_beside,
    topics_of,
    transform_topics,
)
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.topics import is_of_twin


class Named(NamedTuple):
    """The topics that the user named, each under the name of its flag."""

    depth: str | None = None
    camera_info: str | None = None
    detections: str | None = None
    depth_camera_info: str | None = None
    tf: str | None = None


class Inputs(NamedTuple):
    """Topics of a bag, or None."""

    depth: Any = None
    info: Any = None
    depth_info: Any = None
    detector: Any = None
    transforms: TransformTopics = TransformTopics()


def choose_inputs(source: Any, named: Named, settings: NodeSettings) -> Inputs:
    """Those that the node would listen to, or a ValueError if the source lacks what is named."""
    if not hasattr(source, "bag"):
        for field, name in named._asdict().items():
            if name is not None:
                flag = f"--{field.replace('_', '-')}"
                raise ValueError(f"{source.name} has no topics: {flag} {name} needs a bag")
        return Inputs()
    bag, image_topic = source.bag, source.topic.name

    def find(name: str | None, types: Collection[str], what: str, flag: str) -> Any:
        return None if name is None else bag.find(name, types, what, flag)

    depth = find(named.depth, DEPTH_TYPES, "depth", "--depth")
    detector = find(named.detections, DETECTION_TYPES, "detection", "--detections")
    info = find(named.camera_info, [INFO_TYPE], "CameraInfo", "--camera-info")
    depth_info = find(named.depth_camera_info, [INFO_TYPE], "CameraInfo", "--depth-camera-info")
    if depth_info and not depth:
        raise ValueError(f"--depth-camera-info {depth_info.name} needs depth: give --depth too")
    if named.tf and not (depth or settings.fixed_frame):
        raise ValueError(f"--tf {named.tf} has no use: give --set fixed_frame=FRAME too")
    if not (depth or settings.needs_calibration):
        return Inputs(info=info or info_beside(bag, image_topic), detector=detector)

    imager = image_imager(source)
    info = info or fitting_info(bag, image_topic, imager)
    is_apart = False
    if depth:
        # Depth cannot do without one, so the bag's only one is tried, whatever its frame.
        others = list(topics_of(bag, [INFO_TYPE]).values())
        if not info and len(others) == 1 and not is_of_twin(others[0].name, image_topic):
            info = others[0]
        own = depth_imager(bag, depth)
        is_apart = own is not None and own.frame_id not in ("", imager.frame_id)
        found = fitting_info(bag, depth.name, own) if is_apart else info_beside(bag, depth.name)
        depth_info = depth_info or found
    transforms = transform_topics(bag, image_topic, named.tf)
    if not (is_apart or settings.fixed_frame):
        transforms = transforms._replace(moving=None)
    return Inputs(depth, info, None if depth_info is info else depth_info, detector, transforms)
