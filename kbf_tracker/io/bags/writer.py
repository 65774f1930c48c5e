"""Tracks to a bag of kbf_msgs, on the node's topics and with the definitions embedded."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rosbags.rosbag2 import StoragePlugin, Writer

from kbf_tracker.io.bags.messages import Messages
from kbf_tracker.io.bags.types import known_types
from kbf_tracker.io.files.atomic import replacing
from kbf_tracker.io.libraries.paths import is_plain, plain_path
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.stamps import NANOSECONDS

# A name has at most 255 bytes, and SQLite adds ".db3-journal" to this one.
_LONGEST_NAME = 240


@contextmanager
def write_bag(path: Path) -> Iterator[Callable[[Result], None]]:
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
            yield _appender(writer)
        finally:
            writer.close()
            (next(folder.glob("*.mcap")) if path.suffix else folder).rename(draft)


@contextmanager
def _as_os_error(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise OSError(f"could not finish {path}: {error}") from None


def _appender(writer: Writer) -> Callable[[Result], None]:
    store = known_types()
    messages = Messages(store.types.__getitem__)
    connections = [
        writer.add_connection(f"/kbf_tracker/{topic}", f"kbf_msgs/msg/{name}", typestore=store)
        for topic, name in (
            ("tracks", "TrackArray"),
            ("mixtures", "MixtureArray"),
            ("particles", "ParticleCloudArray"),
        )
    ]
    time = 0

    def append(result: Result) -> None:
        nonlocal time
        frame, tracks = result.frame, result.tracks
        # A bag is ordered by this time, so it must go forward even if the stamps do not.
        time = max(time + 1, frame.stamp)
        stamp = store.types["builtin_interfaces/msg/Time"](*divmod(frame.stamp, NANOSECONDS))
        header = store.types["std_msgs/msg/Header"](stamp, frame.frame_id)
        contents = [
            messages.tracks(header, tracks, result.locations),
            messages.mixtures(header, tracks),
            messages.particles(header, tracks),
        ]
        for connection, message in zip(connections, contents, strict=True):
            writer.write(connection, time, store.serialize_cdr(message, connection.msgtype))

    return append
