"""Plays a recording through the tracker node over DDS, scores it and writes the overlay."""

import argparse
import math
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import Image
from tqdm import tqdm

from kbf_msgs.msg import TrackArray
from kbf_tracker import Box, Tracker
from kbf_tracker.evaluation import metrics
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.io.results.guard import guard_outputs
from kbf_tracker.io.sources import Frame, Source, open_source
from kbf_tracker.io.video.writer import write_video
from kbf_tracker.pipeline.threads import limit_threads
from kbf_tracker.ros.commands import run
from kbf_tracker.ros.launch_arguments import parse_boxes
from kbf_tracker.ros.runtime.process import isolate
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.child import TRACKER, ros_arguments, running
from kbf_tracker.ros.tools.lockstep import Lockstep
from kbf_tracker.ros.tools.player import Player
from kbf_tracker.ros.tracker.conversions import time_message


def main() -> None:
    options = _parse_options()
    limit_threads()
    guard_outputs([options.out], [options.path])
    if options.follow:
        # Only this demo needs tf2_msgs.
        from kbf_tracker.ros.tools.follow_demo import follow

        follow(options.filter, options.out, options.nav2, options.rviz)
        return
    source, truth, boxes = _recording(options)
    parameters = {"filter": options.filter, "initial_boxes": [n for box in boxes for n in box]}
    first = next(iter(source))
    for box in boxes:
        Tracker(options.filter).add(first.image, box)

    seen, pairs = [], []
    with (
        running(*TRACKER, *ros_arguments(parameters), "--log-level", "warn") as tracker,
        write_video(options.out, source.rate) as append,
    ):
        answers = in_lockstep(source, tracker)
        for frame, tracks, overlay in tqdm(answers, total=source.length, disable=None):
            append(decode_image(overlay))
            box = tracks.tracks[0].box
            seen.append(tracks.tracks[0].status == "tracking")
            marks = truth.at(frame, source.rate) if truth else []
            pairs += [(Box(box.x, box.y, box.width, box.height), mark.box) for mark in marks]
    print(f"{source.name}: {len(seen)} frames, tracking in {sum(seen)}")
    print(_accuracy(*np.swapaxes(pairs, 0, 1)) if pairs else "no ground truth, so no accuracy")
    print(f"wrote {options.out}")


def in_lockstep(
    source: Source, tracker: subprocess.Popen[bytes]
) -> Iterator[tuple[Frame, TrackArray, Image]]:
    """Each frame with the node's tracks and overlay. The next is sent after them: none drops."""
    node = Node("kbf_demo")
    with spinning(node) as spin:
        player = Player(node, spin)
        topics = {"kbf_tracker/tracks": TrackArray, "kbf_tracker/overlay": Image}
        lockstep = Lockstep(node, spin, topics, [tracker])
        lockstep.wait(player.has_listener, "a subscriber of the images")
        for frame in player.play(source, speed=math.inf):
            tracks, overlay = lockstep.answers(
                time_message(frame.stamp), partial(player.send, frame)
            )
            yield frame, tracks, overlay


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("path", nargs="?", type=Path, help="a video, a folder of frames or a bag")
    parser.add_argument("--box", action="append", metavar="X,Y,W,H", help="in the first frame")
    parser.add_argument("--topic", help="the bag's image topic, if it has several")
    parser.add_argument("--follow", action="store_true", help="let a robot follow a walker in 3D")
    parser.add_argument("--nav2", action="store_true", help="with --follow: let Nav2 drive it")
    parser.add_argument("--rviz", action="store_true", help="with --follow: watch it in RViz")
    parser.add_argument("--filter", default="kbf")
    parser.add_argument("--out", type=Path, default=Path("demo.mp4"), help="the annotated video")
    options = parser.parse_args()
    if options.path and not options.box:
        parser.error("mark the target in the first frame with --box X,Y,W,H")
    if options.follow and (options.path or options.box):
        parser.error("--follow has its own scene: give it no recording and no box")
    if (options.nav2 or options.rviz) and not options.follow:
        parser.error("--nav2 and --rviz are for the simulated robot: add --follow")
    return options


def _recording(options: argparse.Namespace) -> tuple[Source, BoxTable | None, list[Box]]:
    """The frames, their ground truth if it is of one target, and the first boxes."""
    boxes = [box for text in options.box or () for box in parse_boxes(text)]
    if options.path is None:
        scene = Scene()
        marks = [(number, Mark(1, box)) for number, box in enumerate(scene.boxes)]
        return scene, BoxTable(scene.name, marks), boxes or scene.boxes[:1]
    source, truth = open_source(options.path, options.topic), None
    with suppress(ValueError):
        truth = Sequence(source.name, options.path).read_truth()
    return source, truth if truth and len(truth.last_keys) == 1 else None, boxes


def _accuracy(boxes: np.ndarray, true_boxes: np.ndarray) -> str:
    errors = metrics.centre_error(boxes, true_boxes)
    return (
        f"success AUC {metrics.success_curve(metrics.overlap(boxes, true_boxes)).mean():.3f}, "
        f"precision {metrics.precision_curve(errors)[metrics.PRECISION_PIXELS]:.3f}, "
        f"mean centre error {errors.mean():.1f} px"
    )


if __name__ == "__main__":
    isolate()
    run("tools.demo")
