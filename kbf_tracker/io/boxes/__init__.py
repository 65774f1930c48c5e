"""Boxes over time, from files and topics: ground truth, and tracks that were recorded."""

from pathlib import Path

from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.boxes.table import BoxTable, Mark
from kbf_tracker.io.boxes.text_file import read_box_file
from kbf_tracker.io.extras import require_rosbags

__all__ = ["BoxTable", "Mark", "read_boxes", "read_truth"]


def read_boxes(place: str | Path, bag: Path | None = None) -> BoxTable:
    """The boxes in a text file, in a bag, or on the topic `place` of `bag`."""
    path = Path(place)
    if path.exists() and is_bag(path):
        bag, topic = path, None
    elif bag and is_bag(bag) and not path.is_file() and not path.suffix:
        topic = str(place)
    else:
        return read_box_file(path)

    require_rosbags()
    from kbf_tracker.io.boxes.topic import read_box_topic

    return read_box_topic(bag, topic)


def read_truth(place: str | Path, bag: Path | None = None) -> BoxTable:
    """As `read_boxes`, less the boxes that are marked lost or to be ignored."""
    table = read_boxes(place, bag)
    marks = [
        (key, mark) for key, row in table.rows.items() for mark in row if mark.status != "lost"
    ]
    return BoxTable(table.name, marks, table.by_stamp, table.frame_count)
