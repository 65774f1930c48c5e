"""Feeds a recording to the pipeline, as the node feeds it a camera."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

from kbf_tracker import Box
from kbf_tracker.io.replay.detection_file import DetectionFile
from kbf_tracker.io.replay.inputs import Inputs, Named, choose_inputs
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.pipeline.checks.effects import Topics
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline

# Given each frame in turn, the boxes of the targets that start on it.
Starts = Callable[[Frame], Sequence[Box]]

_log = logging.getLogger(__name__)


class Replay:
    """One pass through a source.

    `depth`, `camera_info`, `depth_camera_info` and `tf` are topics of a bag. All but the first are
    looked for if they are not named. `detections` is a file, which takes a `period` and a `delay`,
    or else a topic. Once `results` is called, `inputs` and `pipeline` are those in use.
    """

    inputs: Inputs
    pipeline: Pipeline

    def __init__(
        self,
        source: Source,
        depth: str | None = None,
        camera_info: str | None = None,
        detections: str | None = None,
        period: int = 1,
        delay: float = 0.0,
        *,
        depth_camera_info: str | None = None,
        tf: str | None = None,
    ) -> None:
        # Not a BagSource by type, since that cannot be imported without rosbags.
        self._source = cast(Any, source)
        is_bag = hasattr(source, "bag")
        self._image_topic = self._source.topic.name if is_bag else ""
        self._warned: set[str] = set()
        self._ready: deque[Result] = deque()
        self.file = None
        if detections and (not is_bag or Path(detections).expanduser().is_file()):
            self.file = DetectionFile(Path(detections).expanduser(), period, delay)
        elif (period, delay) != (1, 0):
            raise ValueError("a detection period or delay needs a file: give --detections FILE")
        self._detections = detections or ""
        topic = None if self.file else detections
        self._named = Named(depth, camera_info, topic, depth_camera_info, tf)

    def results(self, session: Session, starts: Starts = lambda _: ()) -> Iterator[Result]:
        """The result of each frame, or at once a ValueError if the source lacks what is named."""
        inputs = self.inputs = choose_inputs(self._source, self._named, session.settings)
        depth = inputs.depth.name if inputs.depth else ""
        # Both cameras may share a topic, which is then read once.
        depth_info = (inputs.depth_info and self._named.depth_camera_info) or ""
        asked = Topics(self._named.camera_info or "", depth, self._detections, depth_info)
        pipeline = self.pipeline = Pipeline(
            session, self._ready.append, self._warn, self._image_topic, asked, is_live=False
        )
        pipeline.optics.infos.is_announced = bool(inputs.info)
        pipeline.depth.images.is_announced = bool(inputs.depth)
        pipeline.depth.infos.is_announced = bool(inputs.depth_info)
        pipeline.odometry.unread_topics = list(inputs.transforms.unread)
        takers: list[tuple[Any, Callable[[Any], None]]] = [
            (inputs.info, pipeline.add_calibration),
            (inputs.depth, pipeline.add_depth),
            (inputs.depth_info, pipeline.add_depth_calibration),
            (inputs.detector, pipeline.add_detections),
            (inputs.transforms.moving, pipeline.add_transforms),
            (inputs.transforms.static, partial(pipeline.add_transforms, is_static=True)),
            (
                inputs.transforms.shared,
                partial(pipeline.add_transforms, is_static=True, is_shared=True),
            ),
        ]
        return self._play([(topic, take) for topic, take in takers if topic], starts)

    def _play(
        self, takers: list[tuple[Any, Callable[[Any], None]]], starts: Starts
    ) -> Iterator[Result]:
        pipeline, ready = self.pipeline, self._ready
        by_name = {topic.name: take for topic, take in takers}
        for item in self._source.replay([one for one, _ in takers]) if takers else self._source:
            if isinstance(item, Frame):
                for report in self.file.reports(item) if self.file else ():
                    pipeline.add_report(report)
                pipeline.add_frame(item, starts(item))
            elif (message := self._read(item)) is not None:
                by_name[item.topic.name](message)
            while ready:
                yield ready.popleft()
        pipeline.finish()
        if self.file and (cause := self.file.why_unused()):
            pipeline.watches["detections"].warn("no detection was used", cause)
        yield from ready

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
