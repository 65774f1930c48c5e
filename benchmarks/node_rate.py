"""The node at 30 Hz over DDS, beside the tracker alone and a node with an empty callback.

Run it as `scripts/env python benchmarks/node_rate.py [SECONDS]`.
"""

import os
import sys
import time
from pathlib import Path
from statistics import median
from timeit import repeat

import cv2
import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.lifecycle import LifecycleNode
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from kbf_msgs.msg import TrackArray
from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.pipeline.stamps import header_stamp
from kbf_tracker.pipeline.threads import limit_threads
from kbf_tracker.ros.runtime.process import isolate, tune_for_large_images
from kbf_tracker.ros.runtime.spinning import ros_context, spinning
from kbf_tracker.ros.tracker.conversions import image_message

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/ros"))
from rig import started_rig

RATE = 30
SIZES = (640, 480), (1920, 1080)
DISTINCT_FRAMES = 60
EMPTY = "--empty-callback"


def answer_at_once():
    node = LifecycleNode("kbf_tracker")
    tracks = node.create_publisher(TrackArray, "~/tracks", 10)

    def on_image(image):
        tracks.publish(TrackArray(header=image.header))

    node.create_subscription(Image, "image", on_image, qos_profile_sensor_data)
    with spinning(node) as spin:
        spin()


def footage(size):
    """The start of the generated scene, and the target's first box."""
    scene = Scene()
    frames = [cv2.resize(scene.frame(number).image, size) for number in range(DISTINCT_FRAMES)]
    return frames, (scene.boxes[0] * np.tile(np.divide(size, (640, 480)), 2)).tolist()


def paced(items, count, pause):
    """Back and forth through the items, at the camera's rate."""
    cycle, start = items + items[-2:0:-1], time.monotonic()
    for number in range(count):
        pause(max(0, start + number / RATE - time.monotonic()))
        yield cycle[number % len(cycle)]


def tracker_alone(frames, box, count):
    """An update's median time and mean CPU time, in milliseconds."""
    tracker, seconds, cpu_start = Tracker(), [], time.thread_time()
    tracker.add(frames[0], box)
    for frame in paced(frames, count, time.sleep):
        start = time.perf_counter()
        tracker.update(frame)
        seconds.append(time.perf_counter() - start)
    return 1000 * median(seconds), 1000 * (time.thread_time() - cpu_start) / count


def overlay_milliseconds(frame, box):
    tracker = Tracker()
    tracker.add(frame, box)
    tracks = tracker.update(frame)
    seconds = repeat(
        lambda: image_message(Header(), draw_tracks(frame, tracks)), number=1, repeat=50
    )
    return 1000 * median(seconds)


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def stream(rig, frames, count):
    """Best-effort frames go in. Returns the answers, their latencies and CPU a frame, in ms."""
    clock, answers, latencies = rig.node.get_clock(), [], []

    def on_tracks(answer):
        latencies.append((clock.now().nanoseconds - header_stamp(answer.header)) / 1e6)
        answers.append(answer)

    rig.node.create_subscription(TrackArray, "kbf_tracker/tracks", on_tracks, 10)
    camera = rig.publisher(Image, "image", qos_profile_sensor_data)
    messages = [image_message(Header(), frame) for frame in frames]
    start = cpu_seconds(rig.process.pid)
    for message in paced(messages, count, rig.spin):
        message.header.stamp = clock.now().to_msg()
        camera.publish(message)
    rig.spin(0.5)
    return answers, latencies, 1000 * (cpu_seconds(rig.process.pid) - start) / count


def measure(size, count):
    frames, box = footage(size)
    with started_rig(command=(sys.executable, __file__, EMPTY)) as rig:
        _, empty_latencies, empty_cpu = stream(rig, frames, count)
    with started_rig({"initial_boxes": box}) as rig:
        reports = rig.listen(DiagnosticArray, "/diagnostics")
        answers, latencies, cpu = stream(rig, frames, count)
    times = [v.value for one in reports for v in one.status[0].values if v.key == "processing_ms"]
    callback = median(float(text) for text in times if text != "unknown")
    alone, alone_cpu = tracker_alone(frames, box, count)
    tracked = sum(answer.tracks[0].status == "tracking" for answer in answers)
    return {
        "": f"{size[0]} x {size[1]}",
        "frames tracked": f"{tracked} of {count}",
        "tracker alone, ms": f"{alone:.2f}",
        "node's callback, ms": f"{callback:.2f}",
        "callback less tracker, ms": f"{callback - alone:+.2f}",
        "latency: median, 99%, ms": percentiles(latencies),
        "latency of the empty callback": percentiles(empty_latencies),
        "process CPU a frame, ms": f"{cpu:.1f}",
        "CPU of the empty callback": f"{empty_cpu:.1f}",
        "CPU of the tracker alone": f"{alone_cpu:.1f}",
        "building the overlay, ms": f"{overlay_milliseconds(frames[0], box):.1f}",
        "load average": f"{os.getloadavg()[0]:.1f}",
    }


def percentiles(values):
    return "{:.1f}, {:.1f}".format(*np.percentile(values, (50, 99)))


def main(seconds=30):
    columns = [measure(size, RATE * int(seconds)) for size in SIZES]
    print(format_table([[name, *(column[name] for column in columns)] for name in columns[0]]))


if __name__ == "__main__":
    limit_threads()
    tune_for_large_images()
    if EMPTY not in sys.argv:
        isolate()
    with ros_context():
        answer_at_once() if EMPTY in sys.argv else main(*sys.argv[1:])
