"""Tracks as kbf_msgs messages, in the classes of either rclpy or rosbags."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from kbf_tracker import Track
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import NOWHERE, Location
from kbf_tracker.io.bags.standard_messages import StandardMessages, with_unknown_rotation
from kbf_tracker.pipeline.frame import Result

# Without a calibration nothing lies truly in the optical frame, so this one stands in.
PICTURE_FRAME = "kbf_picture"


def message_definitions() -> dict[str, str]:
    """The text of each .msg file by type name, such as kbf_msgs/msg/Track."""
    files = sorted(Path(__file__).with_name("msg").glob("*.msg"))
    return {f"kbf_msgs/msg/{file.stem}": file.read_text(encoding="utf-8") for file in files}


def optics_of(result: Result) -> tuple[Camera, str]:
    """The camera and its optical frame, or stand-ins for them."""
    if result.camera is None:
        rows, columns = result.frame.image.shape[:2]
        return Camera.nominal(columns, rows), PICTURE_FRAME
    return result.camera, result.frame_id or PICTURE_FRAME


def objects_frame(result: Result) -> str:
    """The frame of the positions in metres: the fixed one, if TF leads to it."""
    return result.objects.frame_id if result.objects.camera_pose else optics_of(result)[1]


class Messages(StandardMessages):
    """Builds the node's own outputs."""

    def tracks(
        self, header: Any, tracks: Sequence[Track], locations: Mapping[int, Location] | None = None
    ) -> Any:
        """A TrackArray. `locations` are by track id."""
        known = locations or {}
        messages = [self._track(track, known.get(track.id, NOWHERE)) for track in tracks]
        return self._class("kbf_msgs/msg/TrackArray")(header=header, tracks=messages)

    def mixtures(self, header: Any, tracks: Sequence[Track]) -> Any:
        """A MixtureArray."""
        mixtures = [self._mixture(track) for track in tracks]
        return self._class("kbf_msgs/msg/MixtureArray")(header=header, mixtures=mixtures)

    def particles(self, header: Any, tracks: Sequence[Track]) -> Any:
        """A ParticleCloudArray."""
        clouds = [self._cloud(track) for track in tracks]
        return self._class("kbf_msgs/msg/ParticleCloudArray")(header=header, clouds=clouds)

    def objects(self, result: Result) -> Any:
        """An ObjectArray."""
        return self._class("kbf_msgs/msg/ObjectArray")(
            header=self.header(result.frame.stamp, objects_frame(result)),
            followed_id=result.followed,
            objects=[self._object(track, result) for track in result.tracks],
        )

    def _track(self, track: Track, location: Location) -> Any:
        return self._class("kbf_msgs/msg/Track")(
            id=track.id,
            status=track.status,
            confidence=float(track.confidence),
            box=self._class("kbf_msgs/msg/Box")(**track.box._asdict()),
            region=self._class("kbf_msgs/msg/Region")(
                **track.region._asdict(), is_ellipse=track.is_ellipse
            ),
            state_names=list(track.state_names),
            state=self.flat(track.state),
            covariance=self.flat(track.covariance),
            has_bearing=location.has_bearing,
            bearing=self.vector(location.bearing),
            has_position=location.has_position,
            position=self.point(location.position),
            position_covariance=location.covariance.flatten(),
        )

    def _mixture(self, track: Track) -> Any:
        mixture, component = track.mixture, self._class("kbf_msgs/msg/Component")
        rows = mixture.ids.tolist(), mixture.weights.tolist(), mixture.means, mixture.covariances
        return self._class("kbf_msgs/msg/Mixture")(
            track_id=track.id,
            state_names=list(track.state_names),
            components=[
                component(id=label, weight=weight, mean=self.flat(mean), covariance=self.flat(c))
                for label, weight, mean, c in zip(*rows, strict=True)
            ],
        )

    def _cloud(self, track: Track) -> Any:
        return self._class("kbf_msgs/msg/ParticleCloud")(
            track_id=track.id,
            state_names=list(track.state_names),
            states=self.flat(track.particles.states, np.float32),
            weights=self.flat(track.particles.weights, np.float32),
        )

    def _object(self, track: Track, result: Result) -> Any:
        fields: dict[str, Any] = {"id": track.id, "status": track.status, "label": track.label}
        fields["confidence"] = float(track.confidence)
        fields["seconds_unseen"] = result.seconds_unseen[track.id]
        pose, twist = {"pose": self.pose(np.zeros(3))}, {}
        if known := result.objects.kinematics.get(track.id):
            pose["pose"] = self.pose(known.position)
            pose["covariance"] = with_unknown_rotation(known.covariance[:3, :3])
            velocity = self.vector(known.velocity)
            twist["twist"] = self.make("geometry_msgs/msg/Twist", linear=velocity)
            twist["covariance"] = with_unknown_rotation(known.covariance[3:, 3:])
        return self._class("kbf_msgs/msg/Object")(
            has_position=known is not None,
            pose=self.make("geometry_msgs/msg/PoseWithCovariance", **pose),
            twist=self.make("geometry_msgs/msg/TwistWithCovariance", **twist),
            **fields,
        )
