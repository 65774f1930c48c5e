"""Which of several CameraInfo messages and topics describes an image."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.transforms import plain_frame
from kbf_tracker.pipeline.calibration import camera_from_info
from kbf_tracker.pipeline.companion import Companion
from kbf_tracker.pipeline.stamps import header_stamp
from kbf_tracker.pipeline.topics import closest_topics, info_topic_beside, is_of_twin

_MOST_CAMERAS = 16


class Imager(NamedTuple):
    """What an image says of its camera. `size` is its width and height."""

    frame_id: str
    size: tuple[int, int]


class CameraInfos:
    """The messages of one topic, which several cameras may share.

    `is_announced` is as for a Companion. `lacking` is the camera, if any, that needed a
    calibration in the last frame and had none: a feeder may then look on other topics.
    """

    def __init__(self) -> None:
        self.is_announced = False
        self.lacking: Imager | None = None
        self._by_frame: dict[str, Companion[Any]] = {}
        self._before_any: Companion[Any] = Companion()
        self._turn: tuple[int, int] | None = None

    def add(self, message: Any) -> None:
        name = plain_frame(message.header.frame_id)
        if (companion := self._by_frame.pop(name, None)) is None:
            companion = Companion()
            if self._turn:
                companion.turn_to(*self._turn)
        companion.add(header_stamp(message.header), message)
        self._by_frame = dict([*self._by_frame.items(), (name, companion)][-_MOST_CAMERAS:])

    def turn_to(self, stamp: int, reach: int) -> None:
        self._turn = stamp, reach
        for companion in (self._before_any, *self._by_frame.values()):
            companion.turn_to(stamp, reach)

    @property
    def is_due(self) -> bool:
        self._before_any.is_announced = self.is_announced
        return any(one.is_due for one in list(self._by_frame.values()) or [self._before_any])

    @property
    def frames(self) -> list[str]:
        """Those that have a message, the one with the latest last."""
        return list(self._by_frame)

    def of(self, *frames: str) -> Any:
        """The message for the present image, in the first of these frames that has one."""
        for name in map(plain_frame, frames):
            if (companion := self._by_frame.get(name)) and companion.latest:
                return (companion.nearest or companion.latest)[1]
        return None


def choose_info_topic(
    image_topic: str, imager: Imager, samples: Mapping[str, Sequence[Any]]
) -> str | None:
    """Of topics, each with some of its messages, the one that fits the images' frame and size.

    The one beside the images wins, or else the closest by name. None if that leaves a doubt.
    """
    cameras = {topic: set(_fitting(imager, messages)) for topic, messages in samples.items()}
    fitting = [topic for topic in cameras if cameras[topic] and not is_of_twin(topic, image_topic)]
    beside = [one for one in fitting if one.strip("/") == info_topic_beside(image_topic).strip("/")]
    closest = beside or closest_topics(image_topic, fitting)
    agree = all(cameras[topic] == cameras[closest[0]] for topic in closest)
    return closest[0] if closest and agree else None


def _fitting(imager: Imager, messages: Iterable[Any]) -> Iterable[Camera]:
    for info in messages:
        if imager.frame_id and plain_frame(info.header.frame_id) == plain_frame(imager.frame_id):
            with suppress(ValueError):
                yield camera_from_info(info, imager.size, rectified=False)
