"""The node's publishers. What only people look at is built while somebody listens."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped

from kbf_msgs.msg import MixtureArray, ObjectArray, ParticleCloudArray, TrackArray
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker import objects
from kbf_tracker.ros.tracker.conversions import MESSAGES, pose_message
from kbf_tracker.ros.tracker.detections import Detection2DArray, detections_message
from kbf_tracker.ros.tracker.displays import Displays
from kbf_tracker.ros.tracker.optics import View

# As in tf2's broadcaster.
_TRANSFORM_QUEUE = 100

# It may give None, for nothing to publish.
Builder = Callable[[View], Any]


class Outputs:
    def __init__(self, connections: Connections) -> None:
        self._connections = connections
        self._frame_prefix = objects.frame_prefix(connections.node.get_fully_qualified_name())
        self._transforms: Any = None
        self._tracks = connections.publisher(TrackArray, "~/tracks")
        outputs: list[tuple[Any, str, Builder]] = [
            (PoseWithCovarianceStamped, "~/pose", _pose),
            (PoseStamped, "~/followed_pose", objects.followed_pose),
            (PoseStamped, "~/last_seen", objects.last_seen_pose),
            (ObjectArray, "~/objects", lambda view: MESSAGES.objects(view.result)),
            (Detection2DArray, "~/detections", lambda v: detections_message(v, v.tracks)),
            (MixtureArray, "~/mixtures", lambda v: MESSAGES.mixtures(v.header, v.tracks)),
            (ParticleCloudArray, "~/particles", lambda v: MESSAGES.particles(v.header, v.tracks)),
        ]
        self._on_demand = [
            (connections.publisher(kind, name), build) for kind, name, build in outputs if kind
        ]
        self.displays = Displays(connections, self._frame_prefix)

    def offer_transforms(self) -> None:
        """Publish on /tf from now on. A node without a fixed frame keeps off that topic."""
        if self._transforms is None:
            publisher = self._connections.publisher
            self._transforms = publisher(objects.TFMessage, "/tf", _TRANSFORM_QUEUE)

    def publish(self, view: View) -> None:
        self._tracks.publish(MESSAGES.tracks(view.header, view.tracks, view.locations))
        if self._transforms and (frames := objects.target_frames(view, self._frame_prefix)):
            self._transforms.publish(objects.TFMessage(transforms=frames))
        for publisher, build in self._on_demand:
            if publisher.get_subscription_count() and (message := build(view)) is not None:
                publisher.publish(message)
        self.displays.show(view.result)


def _pose(view: View) -> PoseWithCovarianceStamped | None:
    location = view.locations.get(view.result.followed, NOWHERE)
    return pose_message(view.spatial_header, location) if location.has_position else None
