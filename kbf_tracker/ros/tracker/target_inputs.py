"""The services and topics that start and end targets."""

from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import RegionOfInterest
from std_srvs.srv import Trigger

from kbf_msgs.srv import AddTarget, LoadTargets, RemoveTarget, SaveTargets
from kbf_tracker import Box
from kbf_tracker.display.screen import screen_of
from kbf_tracker.io.bags.drawings import VIEW_FRAME
from kbf_tracker.io.results.target_file import load_targets, save_targets
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import NANOSECONDS
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker.objects import frame_prefix
from kbf_tracker.ros.tracker.optics import View

_WARNING_SECONDS = 1


class TargetInputs:
    """A refusal goes into a service's response, or for a topic into the log."""

    def __init__(
        self, connections: Connections, session: Session, latest_view: Callable[[], View | None]
    ) -> None:
        self._log, self._session, self._latest_view = connections.log, session, latest_view
        self._view_frame = frame_prefix(connections.node.get_fully_qualified_name()) + VIEW_FRAME
        connections.service(AddTarget, "~/add_target", _answering(self._add))
        connections.service(RemoveTarget, "~/remove_target", _answering(self._remove))
        connections.service(Trigger, "~/clear_targets", _answering(lambda *_: session.clear()))
        connections.service(Trigger, "~/pick_person", _answering(self._pick))
        connections.service(SaveTargets, "~/save_targets", _answering(self._save))
        connections.service(LoadTargets, "~/load_targets", _answering(self._load))
        connections.subscription(RegionOfInterest, "~/roi", self._logging(self._on_roi))
        connections.subscription(PointStamped, "clicked_point", self._logging(self._on_click))

    def _add(self, request: Any, response: Any) -> None:
        box = Box(request.box.x, request.box.y, request.box.width, request.box.height)
        stamp = request.stamp.sec * NANOSECONDS + request.stamp.nanosec
        response.id = self._session.add(box, stamp, request.id or None)

    def _remove(self, request: Any, response: Any) -> None:
        self._session.tracker.remove(request.id)

    def _pick(self, request: Any, response: Any) -> None:
        response.message = f"following target {self._session.pick_person()}"

    def _save(self, request: Any, response: Any) -> None:
        response.ids = save_targets(self._session.tracker, request.path, self._session.followed)

    def _load(self, request: Any, response: Any) -> None:
        response.ids = ids = load_targets(self._session.tracker, request.path)
        self._session.note_loaded(ids)

    def _on_roi(self, roi: RegionOfInterest) -> None:
        self._session.add(Box(roi.x_offset, roi.y_offset, roi.width, roi.height))

    def _on_click(self, click: PointStamped) -> None:
        view, point = self._latest_view(), click.point
        if view is None:
            raise ValueError("no image has arrived yet: start the camera, then click again")
        place, objects = np.array([point.x, point.y, point.z]), view.result.objects
        if objects.camera_pose and click.header.frame_id == objects.frame_id:
            place = objects.camera_pose.inverse.apply(place)
        elif click.header.frame_id == self._view_frame:
            place = screen_of(view.camera).pose.apply(place)
        elif click.header.frame_id != view.frame_id:
            raise ValueError(
                f"the click is in the frame {click.header.frame_id!r}: "
                f"set RViz's Fixed Frame to {view.frame_id!r}"
            )
        if (pixel := view.camera.to_pixel(place)) is None:
            raise ValueError(f"the click at z = {place[2]} is behind the camera: click the picture")
        x, y = pixel.tolist()
        side = self._session.settings.click_size
        self._session.add(Box(x - side / 2, y - side / 2, side, side))

    def _logging(self, action: Callable[[Any], None]) -> Callable[[Any], None]:
        def handle(message: Any) -> None:
            try:
                action(message)
            except ValueError as error:
                self._log.warning(f"no new target: {error}", throttle_duration_sec=_WARNING_SECONDS)

        return handle


def _answering(action: Callable[[Any, Any], None]) -> Callable[[Any, Any], Any]:
    def handle(request: Any, response: Any) -> Any:
        try:
            action(request, response)
            response.success = True
        except (ValueError, OSError) as error:
            response.message = str(error)
        return response

    return handle
