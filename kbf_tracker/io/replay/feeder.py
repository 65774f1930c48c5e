"""Feeds a recording to the pipeline, as the node feeds it a camera."""

import logging
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

from kbf_tracker import Box
from kbf_tracker.io.replay.detection_file import DetectionFile
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.optics import info_topic_beside
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline

# Given each frame in turn, the boxes of the targets that start on it.
Starts = Callable[[Frame], Sequence[Box]]

_DEPTH_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
INFO_TYPE = "sensor_msgs/msg/CameraInfo"
_TRANSFORM_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

_log = logging.getLogger(__name__)


def transform_topics(bag: Any) -> list[Any]:
    """A bag's tf and tf_static: the global ones, or else those of its only namespace."""
    by_namespace: dict[str, list[Any]] = {}
    for topic in bag.topics.values() if bag else ():
        namespace, _, leaf = topic.name.rpartition("/")
        if topic.type in _TRANSFORM_TYPES and leaf in ("tf", "tf_static"):
            by_namespace.setdefault(namespace, []).append(topic)
    return next(iter(by_namespace.values())) if len(by_namespace) == 1 else by_namespace.get("", [])


def is_static_topic(name: str) -> bool:
    return name.endswith("tf_static")


class Replay:
    """One pass through a source, or a ValueError if it lacks what is named.

    `depth` and `camera_info` are topics of a bag; the latter is beside the images by default.
    `detections` is a MOTChallenge file, which takes a `period` and a `delay`, or else a topic.
    """

    def __init__(
        self,
        source: Source,
        depth: str | None = None,
        camera_info: str | None = None,
        detections: str | None = None,
        period: int = 1,
        delay: float = 0.0,
    ) -> None:
        # Not a BagSource by type, since that cannot be imported without rosbags.
        self._source = cast(Any, source)
        self._is_bag = hasattr(self._source, "bag")
        self._image_topic = self._source.topic.name if self._is_bag else ""
        self._warned: set[str] = set()
        self._depth = self._topic(depth, _DEPTH_TYPES, "depth", "--depth")
        self._info = self._topic(camera_info, [INFO_TYPE], "CameraInfo", "--camera-info")
        if self._is_bag and not self._info:
            self._info = self._usual_info()
        self._file = self._detector = None
        if detections and (not self._is_bag or Path(detections).expanduser().is_file()):
            self._file = DetectionFile(Path(detections).expanduser(), period, delay)
        elif (period, delay) != (1, 0):
            raise ValueError("a detection period or delay needs a file: give --detections FILE")
        else:
            self._detector = self._topic(detections, DETECTION_TYPES, "detection", "--detections")

    def results(self, session: Session, starts: Starts = lambda _: ()) -> Iterator[Result]:
        """The result of each frame."""
        ready: deque[Result] = deque()
        pipeline = Pipeline(session, ready.append, self._warn, self._image_topic)
        pipeline.optics.infos.is_announced = bool(self._info)
        pipeline.optics.depths.is_announced = bool(self._depth)
        inputs: list[tuple[Any, Callable[[Any], None]]] = [
            (self._info, pipeline.add_calibration),
            (self._depth, pipeline.add_depth),
            (self._detector, pipeline.add_detections),
        ]
        if session.settings.fixed_frame:
            inputs += [
                (topic, partial(pipeline.add_transforms, is_static=is_static_topic(topic.name)))
                for topic in transform_topics(self._source.bag if self._is_bag else None)
            ]
        takers = {topic.name: take for topic, take in inputs if topic}
        topics = [topic for topic, _ in inputs if topic]
        for item in self._source.replay(topics) if topics else self._source:
            if isinstance(item, Frame):
                for report in self._file.reports(item) if self._file else ():
                    pipeline.add_report(report)
                pipeline.add_frame(item, starts(item))
            elif (message := self._read(item)) is not None:
                takers[item.topic.name](message)
            while ready:
                yield ready.popleft()
        pipeline.flush()
        yield from ready

    def _topic(self, name: str | None, types: Collection[str], what: str, flag: str) -> Any:
        if name is None:
            return None
        if not self._is_bag:
            raise ValueError(f"{self._source.name} has no topics: {flag} {name} needs a bag")
        return self._source.bag.find(name, types, what, flag)

    def _usual_info(self) -> Any:
        """The CameraInfo beside the images. Depth cannot do without one, so any other will do."""
        bag, wanted = self._source.bag, info_topic_beside(self._image_topic).strip("/")
        for topic in bag.topics.values():
            if topic.type == INFO_TYPE and topic.name.strip("/") == wanted:
                return topic
        return bag.find(None, [INFO_TYPE], "CameraInfo", "--camera-info") if self._depth else None

    def _read(self, record: Any) -> Any:
        try:
            return record.read()
        except ValueError as error:
            self._warn(f"skipping a message on {record.topic.name}", str(error))
            return None

    def _warn(self, subject: str, details: str) -> None:
        if subject not in self._warned:
            self._warned.add(subject)
            _log.warning("%s: %s", subject, details)
