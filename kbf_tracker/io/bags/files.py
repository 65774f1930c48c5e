"""Which files make up a bag."""

import logging
import re
from collections import Counter
from pathlib import Path

import yaml

from kbf_tracker.io.files.frame_files import frame_files
from kbf_tracker.io.files.ordering import numeric_order

_STORAGE_NAME = re.compile(r".*?(?P<kind>\.mcap|\.db3|\.bag)(\.zstd|\.active)?")
# A recording's parts are NAME_COUNTER, and from Lyrical on COUNTER_NAME_DATE-TIME.
_PART_NAME = re.compile(r"^\d+_(.*)_\d{4}(?:_\d\d){2}-\d\d(?:_\d\d){2}$|^(.*)_\d+$")
METADATA = "metadata.yaml"

_log = logging.getLogger(__name__)


class NoTopicError(ValueError):
    """A bag has no topic of the kind that is wanted."""


def storage_kind(file: Path) -> str | None:
    """.mcap, .db3 or .bag, also for a compressed or unfinished file."""
    found = _STORAGE_NAME.fullmatch(file.name)
    return found["kind"] if found else None


def is_bag(path: Path) -> bool:
    """Whether this is a storage file, or a folder with those of one ROS 2 recording."""
    if not path.is_dir():
        return storage_kind(path) is not None
    recordings = {_recording(file) for file in _present(path)}
    if recordings and (path / METADATA).is_file():
        return True
    # Tracks that were written among a sequence's frames do not make it a bag.
    return len(recordings) == 1 and len(frame_files(path)) < 2


def contents(path: Path) -> tuple[list[Path], Counter[tuple[str, str]]]:
    """A bag's storage files in order, and how many messages it declares by topic and type."""
    if not path.is_dir():
        return [path], Counter()
    listed, declared = _read_metadata(path / METADATA)
    present = _present(path)
    # If none is listed, they were renamed.
    files = [file for file in present if _part(file) in listed] or present
    if strays := [file.name for file in present if file not in files]:
        _log.warning("%s: left out %s, which %s does not list", path, ", ".join(strays), METADATA)
    return files, declared


def _present(folder: Path) -> list[Path]:
    """One file for each part, as `ros2 bag play` leaves an unpacked copy beside a packed one."""
    files = [file for file in folder.glob("[!.]*") if storage_kind(file) in (".mcap", ".db3")]
    parts = {_part(file): file for file in sorted(files) if file.is_file()}
    return sorted(parts.values(), key=numeric_order)


def _recording(file: Path) -> str:
    return _PART_NAME.sub(r"\1\2", Path(_part(file)).stem)


def _part(file: Path) -> str:
    return file.name.removesuffix(".zstd")


def _read_metadata(file: Path) -> tuple[set[str], Counter[tuple[str, str]]]:
    declared: Counter[tuple[str, str]] = Counter()
    try:
        metadata = yaml.safe_load(file.read_bytes())["rosbag2_bagfile_information"]
        for topic in metadata["topics_with_message_count"]:
            about = topic["topic_metadata"]
            declared[about["name"], about["type"]] += topic["message_count"]
        return {_part(Path(name)) for name in metadata["relative_file_paths"]}, declared
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        _log.warning("%s is missing or damaged: reading the storage files beside it", file)
        return set(), Counter()
