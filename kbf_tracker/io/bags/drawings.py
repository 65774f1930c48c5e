"""A frame's result as messages for RViz, in the classes of either rclpy or rosbags."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.display.image_shapes import ImageShapes
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.display.screen import UPRIGHT, Screen, screen_of
from kbf_tracker.display.shapes import Shape
from kbf_tracker.display.world_shapes import WorldShapes
from kbf_tracker.io.bags.messages import Messages, objects_frame, optics_of
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.stamps import is_rewound

# After the node's own prefix, the name of the upright frame in the picture's middle.
VIEW_FRAME = "view"

_MARKER = "visualization_msgs/msg/Marker"
_DELETE_ALL, _FLOAT32 = 3, 7
_CLOUD_FIELDS = ("x", "y", "z", "rgb", "weight")


class Drawings:
    """For one camera, whose targets' trails and paths it remembers."""

    def __init__(self, messages: Messages) -> None:
        self._messages, self._make = messages, messages.make
        self._on_image: ImageShapes | None = None
        self._in_world: dict[str, WorldShapes] = {}
        self._stamp = 0

    def markers(self, result: Result) -> Any:
        """A MarkerArray that replaces all earlier ones, so that a missed one does no harm."""
        screen, frame_id = _screen(result), objects_frame(result)
        if is_rewound(self._stamp, result.frame.stamp):
            self._on_image, self._in_world = None, {}
        self._stamp = result.frame.stamp
        if self._on_image is None or self._on_image.screen.camera != screen.camera:
            self._on_image = ImageShapes(screen)
        # While TF fails, the objects are in the camera's frame. The fixed frame's paths must last.
        world = self._in_world.setdefault(frame_id, WorldShapes())
        solid = world.update(
            result.tracks,
            result.current,
            result.followed,
            screen.camera,
            result.objects.camera_pose,
        )
        optical, fixed = self._header(result), self._messages.header(result.frame.stamp, frame_id)
        flat = [self._marker(optical, shape) for shape in self._on_image.update(result.tracks)]
        return self._afresh(optical, flat + [self._marker(fixed, shape) for shape in solid])

    def no_markers(self, result: Result) -> Any:
        return self._afresh(self._header(result), [])

    def particle_cloud(self, result: Result) -> Any:
        return self._cloud(result, _screen(result).particles(result.tracks))

    def picture(self, result: Result) -> Any:
        return self._cloud(result, _screen(result).picture(result.frame.image))

    def overlay(self, result: Result) -> Any:
        frame = result.frame
        header = self._messages.header(frame.stamp, frame.frame_id)
        return self._messages.image(header, draw_tracks(frame.image, result.tracks))

    def view_link(self, result: Result, prefix: str) -> Any:
        """A TransformStamped from the optical frame to `VIEW_FRAME`, which does not move in it."""
        place = _screen(result).pose.translation
        return self._messages.link(self._header(result), prefix + VIEW_FRAME, place, UPRIGHT)

    def _header(self, result: Result) -> Any:
        return self._messages.header(result.frame.stamp, optics_of(result)[1])

    def _afresh(self, header: Any, markers: Sequence[Any]) -> Any:
        nowhere = self._messages.pose(np.zeros(3))
        erase = self._make(_MARKER, header=header, action=_DELETE_ALL, pose=nowhere)
        return self._make("visualization_msgs/msg/MarkerArray", markers=[erase, *markers])

    def _marker(self, header: Any, shape: Shape) -> Any:
        messages, (blue, green, red) = self._messages, (value / 255 for value in shape.colour)
        return self._make(
            _MARKER,
            header=header,
            ns=shape.namespace,
            id=shape.id,
            type=int(shape.kind),
            pose=messages.pose(shape.position, shape.orientation),
            scale=messages.vector(np.array(shape.scale)),
            color=self._make("std_msgs/msg/ColorRGBA", r=red, g=green, b=blue, a=shape.opacity),
            points=messages.points(shape.points),
            text=shape.text,
        )

    def _cloud(self, result: Result, rows: Array) -> Any:
        field = "sensor_msgs/msg/PointField"
        return self._make(
            "sensor_msgs/msg/PointCloud2",
            header=self._header(result),
            height=1,
            width=len(rows),
            fields=[
                self._make(field, name=name, offset=4 * index, datatype=_FLOAT32, count=1)
                for index, name in enumerate(_CLOUD_FIELDS[: rows.shape[1]])
            ],
            point_step=4 * rows.shape[1],
            row_step=rows.nbytes,
            data=self._messages.flat(rows.view(np.uint8), np.uint8),
            is_dense=True,
        )


def _screen(result: Result) -> Screen:
    return screen_of(optics_of(result)[0])
