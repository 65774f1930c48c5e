"""Results to a bag, on the node's topics and with the definitions embedded."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer
from scipy.spatial.transform import Rotation

from kbf_tracker.io.bags.drawings import Drawings
from kbf_tracker.io.bags.messages import Messages
from kbf_tracker.io.bags.types import known_types, with_defaults
from kbf_tracker.io.files.atomic import replacing
from kbf_tracker.io.libraries.paths import is_plain, plain_path
from kbf_tracker.pipeline.frame import Result

# A name has at most 255 bytes, and SQLite adds ".db3-journal" to this one.
_LONGEST_NAME = 240
_NODE, _TRANSFORMS = "kbf_tracker", "tf2_msgs/msg/TFMessage"
# In nanoseconds. RViz refuses a marker whose transform has not yet arrived.
_DRAWING_DELAY = 50_000_000
# tf2 hears /tf_static only from a publisher that keeps its message.
_LATCHED = Qos(
    history=QosHistory.KEEP_LAST,
    depth=1,
    reliability=QosReliability.RELIABLE,
    durability=QosDurability.TRANSIENT_LOCAL,
    deadline=QosTime(0, 0),
    lifespan=QosTime(0, 0),
    liveliness=QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=QosTime(0, 0),
    avoid_ros_namespace_conventions=False,
)


@contextmanager
def write_bag(
    path: Path, with_markers: bool = False, with_overlay: bool = False
) -> Iterator[Callable[[Result], None]]:
    """A single .mcap file or, for a name without a suffix, a rosbag2 folder in sqlite3."""
    # rosbags puts the path into an SQLite URI as it is, and names the storage file after it.
    name = path.name if is_plain(path.name) and not path.suffix else "tracks"
    plugin = StoragePlugin.MCAP if path.suffix else StoragePlugin.SQLITE3
    if not path.suffix and path.exists():
        raise ValueError(f"cannot write the bag {path}: it exists; give another name")
    with _as_os_error(path), replacing(path) as draft, plain_path(draft.parent) as scratch:
        folder = scratch / "parts.d" / name[:_LONGEST_NAME]
        # From version 9 on, metadata.yaml has QoS in a form that Humble does not know.
        writer = Writer(folder, version=8, storage_plugin=plugin)
        writer.open()
        try:
            yield _appender(writer, with_markers, with_overlay)
        finally:
            writer.close()
            (next(folder.glob("*.mcap")) if path.suffix else folder).rename(draft)


@contextmanager
def _as_os_error(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise OSError(f"could not finish {path}: {error}") from None


def _appender(writer: Writer, with_markers: bool, with_overlay: bool) -> Callable[[Result], None]:
    store = known_types()
    messages = Messages(with_defaults)
    drawings, prefix = Drawings(messages), f"{_NODE}/"
    drawn: dict[str, Callable[[Result], Any]] = {}
    if with_markers:
        drawn |= {"markers": drawings.markers, "particle_cloud": drawings.particle_cloud}
    if with_overlay:
        drawn |= {"overlay": drawings.overlay, "picture": drawings.picture}
    connections: dict[str, Connection] = {}
    time, view = 0, None

    def write(topic: str, message: Any, delay: int = 0) -> None:
        kind = message.__msgtype__
        if topic not in connections:
            offers = [_LATCHED] * (topic == "/tf_static")
            connections[topic] = writer.add_connection(
                topic, kind, typestore=store, offered_qos_profiles=offers
            )
        writer.write(connections[topic], time + delay, store.serialize_cdr(message, kind))

    def write_transforms(result: Result) -> None:
        """What RViz needs to place the drawings, without the bag that was tracked."""
        nonlocal view
        link = drawings.view_link(result, prefix)
        if view != (link.header.frame_id, link.transform):
            view = link.header.frame_id, link.transform
            write("/tf_static", messages.make(_TRANSFORMS, transforms=[link]))
        if pose := result.objects.camera_pose:
            header = messages.header(result.frame.stamp, result.objects.frame_id)
            turn = Rotation.from_matrix(pose.rotation).as_quat().tolist()
            camera = messages.link(header, link.header.frame_id, pose.translation, turn)
            write("/tf", messages.make(_TRANSFORMS, transforms=[camera]))

    def append(result: Result) -> None:
        nonlocal time
        frame, tracks = result.frame, result.tracks
        # A bag is ordered by this time, so it must go forward even if the stamps do not.
        time = max(time + 1, frame.stamp)
        header = messages.header(frame.stamp, frame.frame_id)
        contents = {
            "tracks": messages.tracks(header, tracks, result.locations),
            "mixtures": messages.mixtures(header, tracks),
            "particles": messages.particles(header, tracks),
            "objects": messages.objects(result),
        }
        for name, message in contents.items():
            write(f"/{_NODE}/{name}", message)
        if drawn:
            write_transforms(result)
        for name, draw in drawn.items():
            write(f"/{_NODE}/{name}", draw(result), _DRAWING_DELAY)

    return append
