"""Writers of tracks, by the suffix of the file's name."""

import csv
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TextIO

from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.io.files.atomic import replacing
from kbf_tracker.io.libraries.extras import require_rosbags
from kbf_tracker.io.video.writer import CODECS, write_video
from kbf_tracker.pipeline.frame import Result

Append = Callable[[Result], None]

BAG_SUFFIXES = ".mcap", ""
CSV_COLUMNS = (
    *("frame", "stamp", "id", "status", "x", "y", "width", "height", "confidence"),
    *("variance_x", "covariance_xy", "variance_y", "region_width", "region_height", "angle"),
    *("position_x", "position_y", "position_z", "velocity_x", "velocity_y", "velocity_z"),
)


def csv_rows(stream: TextIO) -> Append:
    """Our CSV. Numbers keep all their digits, so they read back exactly."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(CSV_COLUMNS)

    def append(result: Result) -> None:
        frame = result.frame
        stamp = f"{Decimal(frame.stamp).scaleb(-9):f}"
        for track in result.tracks:
            (xx, xy), (_, yy) = track.centre_covariance
            numbers = [*track.box, track.confidence, xx, xy, yy, *track.region[2:]]
            which = [frame.number, stamp, track.id, track.status]
            writer.writerow([*which, *map(float, numbers), *_in_metres(result, track.id)])

    return append


def _in_metres(result: Result, target_id: int) -> list[float | str]:
    """Position and velocity: in the fixed frame if one is set, and then never in another."""
    location, current = result.locations.get(target_id, NOWHERE), result.current.get(target_id)
    if result.settings.fixed_frame:
        is_known = result.objects.camera_pose is not None
        position = current.position if current and is_known else None
    else:
        position = location.position if location.has_position else None
    if current is None or position is None:
        return [""] * 6
    return [*position.tolist(), *current.velocity.tolist()]


def _mot_rows(stream: TextIO) -> Append:
    """MOTChallenge's text, in which frames and pixels count from one."""

    def append(result: Result) -> None:
        frame = result.frame
        for track in result.tracks:
            # MOTChallenge takes every row for a claim, so a detector's target must be in sight.
            if track.score is not None and track.status != "tracking":
                continue
            x, y, width, height = track.box
            box = f"{x + 1:.2f},{y + 1:.2f},{width:.2f},{height:.2f}"
            confidence = track.confidence if track.status != "lost" else 0
            stream.write(f"{frame.number + 1},{track.id},{box},{confidence:.4g},-1,-1,-1\n")

    return append


@contextmanager
def _text(rows: Callable[[TextIO], Append], path: Path, rate: float) -> Iterator[Append]:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        yield rows(stream)


@contextmanager
def _video(path: Path, rate: float) -> Iterator[Append]:
    with write_video(path, rate) as append:
        yield lambda result: append(draw_tracks(result.frame.image, result.tracks))


def _bag(path: Path, rate: float, **drawings: bool) -> AbstractContextManager[Append]:
    require_rosbags()
    from kbf_tracker.io.bags.writer import write_bag

    return write_bag(path, **drawings)


WRITERS: dict[str, Callable[..., AbstractContextManager[Append]]] = {
    ".csv": partial(_text, csv_rows),
    ".txt": partial(_text, _mot_rows),
    **dict.fromkeys(CODECS, _video),
    **dict.fromkeys(BAG_SUFFIXES, _bag),
}
