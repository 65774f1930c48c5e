"""The node's publishers. What only people look at is built while somebody listens."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from sensor_msgs.msg import Image, PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

from kbf_msgs.msg import MixtureArray, ObjectArray, ParticleCloudArray, TrackArray
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker import objects
from kbf_tracker.ros.tracker.clouds import particle_cloud, picture_cloud
from kbf_tracker.ros.tracker.conversions import MESSAGES, image_message, pose_message
from kbf_tracker.ros.tracker.detections import Detection2DArray, detections_message
from kbf_tracker.ros.tracker.markers import Markers
from kbf_tracker.ros.tracker.optics import View

_LARGE_MESSAGE_QUEUE = 2
# As in tf2's broadcaster.
_TRANSFORM_QUEUE = 100

# It may give None, for nothing to publish.
Builder = Callable[[View], Any]


class Outputs:
    def __init__(self, connections: Connections) -> None:
        self._connections = connections
        self._frame_prefix = objects.frame_prefix(connections.node.get_fully_qualified_name())
        self._transforms: Any = None
        self._markers = Markers()
        self._last_view: View | None = None
        self._tracks = connections.publisher(TrackArray, "~/tracks")
        small: list[tuple[Any, str, Builder]] = [
            (PoseWithCovarianceStamped, "~/pose", _pose),
            (PoseStamped, "~/followed_pose", objects.followed_pose),
            (ObjectArray, "~/objects", objects.objects_message),
            (Detection2DArray, "~/detections", lambda v: detections_message(v, v.tracks)),
            (MixtureArray, "~/mixtures", lambda v: MESSAGES.mixtures(v.header, v.tracks)),
            (ParticleCloudArray, "~/particles", lambda v: MESSAGES.particles(v.header, v.tracks)),
            (MarkerArray, "~/markers", lambda view: self._markers.update(view)),
        ]
        large: list[tuple[Any, str, Builder]] = [
            (PointCloud2, "~/particle_cloud", lambda view: particle_cloud(view, view.tracks)),
            (PointCloud2, "~/picture", picture_cloud),
            (Image, "~/overlay", _overlay),
        ]
        self._on_demand = {
            name: (connections.publisher(kind, name, queue), build)
            for outputs, queue in ((small, 10), (large, _LARGE_MESSAGE_QUEUE))
            for kind, name, build in outputs
            if kind
        }

    def offer_transforms(self) -> None:
        """Publish on /tf from now on. A node without a fixed frame keeps off that topic."""
        if self._transforms is None:
            publisher = self._connections.publisher
            self._transforms = publisher(objects.TFMessage, "/tf", _TRANSFORM_QUEUE)

    def publish(self, view: View) -> None:
        self._last_view = view
        self._tracks.publish(MESSAGES.tracks(view.header, view.tracks, view.locations))
        if self._transforms and (frames := objects.target_frames(view, self._frame_prefix)):
            self._transforms.publish(objects.TFMessage(transforms=frames))
        for publisher, build in self._on_demand.values():
            if publisher.get_subscription_count() and (message := build(view)) is not None:
                publisher.publish(message)

    def withdraw(self) -> None:
        """Take the drawings out of RViz, which would otherwise show the last ones for ever."""
        view, self._last_view, self._markers = self._last_view, None, Markers()
        if view is None:
            return
        erase = Marker(header=view.spatial_header, action=Marker.DELETEALL)
        self._on_demand["~/markers"][0].publish(MarkerArray(markers=[erase]))
        for name in ("~/particle_cloud", "~/picture"):
            self._on_demand[name][0].publish(particle_cloud(view, []))


def _pose(view: View) -> PoseWithCovarianceStamped | None:
    location = view.locations.get(view.result.followed, NOWHERE)
    return pose_message(view.spatial_header, location) if location.has_position else None


def _overlay(view: View) -> Image:
    return image_message(view.header, draw_tracks(view.image, view.tracks))
