"""The node's publishers. Only the tracks are built while nobody listens."""

from collections.abc import Callable, Sequence
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from sensor_msgs.msg import Image, PointCloud2
from visualization_msgs.msg import MarkerArray

from kbf_msgs.msg import MixtureArray, ParticleCloudArray, TrackArray
from kbf_tracker import Track
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker.clouds import particle_cloud, picture_cloud
from kbf_tracker.ros.tracker.conversions import MESSAGES, image_message, pose_message
from kbf_tracker.ros.tracker.detections import Detection2DArray, detections_message
from kbf_tracker.ros.tracker.markers import Markers
from kbf_tracker.ros.tracker.optics import View

_LARGE_MESSAGE_QUEUE = 2

Builder = Callable[[View, Sequence[Track]], Any]


class Outputs:
    def __init__(self, connections: Connections) -> None:
        self._tracks = connections.publisher(TrackArray, "~/tracks")
        self._pose = connections.publisher(PoseWithCovarianceStamped, "~/pose")
        small: list[tuple[Any, str, Builder]] = [
            (Detection2DArray, "~/detections", detections_message),
            (MixtureArray, "~/mixtures", lambda v, tracks: MESSAGES.mixtures(v.header, tracks)),
            (ParticleCloudArray, "~/particles", lambda v, t: MESSAGES.particles(v.header, t)),
            (MarkerArray, "~/markers", Markers().update),
        ]
        large: list[tuple[Any, str, Builder]] = [
            (PointCloud2, "~/particle_cloud", particle_cloud),
            (PointCloud2, "~/picture", lambda view, _: picture_cloud(view)),
            (Image, "~/overlay", _overlay),
        ]
        self._on_demand = [
            *((connections.publisher(kind, name), build) for kind, name, build in small if kind),
            *(
                (connections.publisher(kind, name, _LARGE_MESSAGE_QUEUE), build)
                for kind, name, build in large
            ),
        ]

    def publish(self, view: View, tracks: Sequence[Track], followed: int) -> None:
        self._tracks.publish(MESSAGES.tracks(view.header, tracks, view.locations))
        location = view.locations.get(followed, NOWHERE)
        if location.has_position:
            self._pose.publish(pose_message(view.spatial_header, location))
        for publisher, build in self._on_demand:
            if publisher.get_subscription_count():
                publisher.publish(build(view, tracks))


def _overlay(view: View, tracks: Sequence[Track]) -> Image:
    return image_message(view.header, draw_tracks(view.image, tracks))
