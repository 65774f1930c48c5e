"""Tracks as kbf_msgs messages, in the classes of either rclpy or rosbags."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.location import NOWHERE, Location


def message_definitions() -> dict[str, str]:
    """The text of each .msg file by type name, such as kbf_msgs/msg/Track."""
    files = sorted(Path(__file__).with_name("msg").glob("*.msg"))
    return {f"kbf_msgs/msg/{file.stem}": file.read_text(encoding="utf-8") for file in files}


class Messages:
    """Builds the node's three outputs.

    `message_class` takes a type name such as kbf_msgs/msg/Track. `sequence` turns a flat array
    into whatever those classes want in a field of unbounded length.
    """

    def __init__(
        self, message_class: Callable[[str], Any], sequence: Callable[[Array], Any] = np.asarray
    ) -> None:
        self._class = message_class
        self._sequence = sequence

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
            state=self._flat(track.state),
            covariance=self._flat(track.covariance),
            has_bearing=location.has_bearing,
            bearing=self._xyz("geometry_msgs/msg/Vector3", location.bearing),
            has_position=location.has_position,
            position=self._xyz("geometry_msgs/msg/Point", location.position),
            position_covariance=location.covariance.flatten(),
        )

    def _mixture(self, track: Track) -> Any:
        mixture, component = track.mixture, self._class("kbf_msgs/msg/Component")
        rows = mixture.ids.tolist(), mixture.weights.tolist(), mixture.means, mixture.covariances
        return self._class("kbf_msgs/msg/Mixture")(
            track_id=track.id,
            state_names=list(track.state_names),
            components=[
                component(id=label, weight=weight, mean=self._flat(mean), covariance=self._flat(c))
                for label, weight, mean, c in zip(*rows, strict=True)
            ],
        )

    def _cloud(self, track: Track) -> Any:
        return self._class("kbf_msgs/msg/ParticleCloud")(
            track_id=track.id,
            state_names=list(track.state_names),
            states=self._flat(track.particles.states, np.float32),
            weights=self._flat(track.particles.weights, np.float32),
        )

    def _flat(self, values: Array, kind: type = np.float64) -> Any:
        return self._sequence(np.asarray(values, kind).ravel())

    def _xyz(self, type_name: str, vector: Array) -> Any:
        x, y, z = vector.tolist()
        return self._class(type_name)(x=x, y=y, z=z)
