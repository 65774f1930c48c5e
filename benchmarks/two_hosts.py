"""A camera on one host and the node on another, with packet loss and with a cut link.

Run it as root, with iproute2 and nftables installed:
`scripts/env python benchmarks/two_hosts.py [--seconds 20] [--only rates|cuts]`.
"""

import argparse
import json
import os
import pickle
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from importlib import metadata
from pathlib import Path

import av
import cv2
import numpy as np
from hosts import two_hosts
from node_rate import footage
from two_hosts_robot import HEIGHT, RATE, WIDTH

from kbf_tracker.cli.table import format_table
from kbf_tracker.pipeline.stamps import NANOSECONDS
from kbf_tracker.ros.tools.child import TRACKER, ros_arguments, running

ROOT = Path(__file__).resolve().parents[1]
LOSS = 0.01
PATIENCE = 60
# An answer that takes longer is of no use to a robot.
IN_TIME = 0.25

IS_KILTED_OR_LATER = int(metadata.version("rclpy").partition(".")[0]) >= 9
PROFILE_VARIABLE = f"{'FASTDDS' if IS_KILTED_OR_LATER else 'FASTRTPS'}_DEFAULT_PROFILES_FILE"
TUNED = f"fastdds{3 if IS_KILTED_OR_LATER else 2}_two_hosts.xml"
CASES = [
    *((form, "reliable", "fastdds.xml") for form in ("raw", "jpeg", "h264")),
    *((form, "reliable", TUNED) for form in ("raw", "jpeg", "h264")),
    *((form, "best_effort", TUNED) for form in ("raw", "jpeg")),
]
# The form of the images, the seconds of the cut, and those by which the camera's clock is ahead.
# Fast DDS forgets a silent peer after 20 s.
CUTS = [("raw", 7, 0), ("jpeg", 7, 0), ("h264", 7, 0), ("jpeg", 30, 0), ("jpeg", 7, 3600)]


def write_footage(folder):
    """A loop of frames in each form, as a file of payloads. Returns the target's first box."""
    frames, box = footage((WIDTH, HEIGHT))
    frames += frames[-2:0:-1]
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height, encoder.pix_fmt = WIDTH, HEIGHT, "yuv420p"
    encoder.time_base, encoder.gop_size = Fraction(1, RATE), RATE
    encoder.options = {"preset": "ultrafast", "tune": "zerolatency"}
    pictures = (av.VideoFrame.from_ndarray(frame, format="bgr24") for frame in frames)
    payloads = {
        "raw": [frame.tobytes() for frame in frames],
        "jpeg": [cv2.imencode(".jpg", frame)[1].tobytes() for frame in frames],
        "h264": [bytes(packet) for picture in pictures for packet in encoder.encode(picture)],
    }
    for form, data in payloads.items():
        (folder / form).write_bytes(pickle.dumps(data))
    return box


@contextmanager
def trial(folder, box, form, reliability, profile, clock_offset=0):
    """The robot's host and the node's, once they talk, and notes that are filled afterwards."""
    environment = os.environ | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        PROFILE_VARIABLE: str(ROOT / "config" / profile),
    }
    environment.pop("ROS_LOCALHOST_ONLY", None)
    settings = {"initial_boxes": box, "fixed_frame": "odom", "object_width": 0.5}
    with two_hosts() as hosts, (folder / "log").open("w") as log, ExitStack() as processes:

        def start(host, *words, **options):
            process = running(*host.command(*words), env=environment, stderr=log, **options)
            return processes.enter_context(process)

        notes, script = {}, ROOT / "benchmarks/two_hosts_robot.py"
        node = start(hosts[1], *TRACKER, *ros_arguments(settings))
        start(hosts[0], sys.executable, ROOT / "examples/follower.py")
        arguments = form, folder / form, reliability, clock_offset
        robot = start(hosts[0], sys.executable, script, *arguments, stdout=subprocess.PIPE)
        assert select.select([robot.stdout], [], [], PATIENCE)[0], (folder / "log").read_text()
        time.sleep(3)
        yield hosts, notes
        time.sleep(IN_TIME)
        assert node.poll() is None and robot.poll() is None, (folder / "log").read_text()
        robot.terminate()
        notes |= json.loads(robot.communicate(timeout=PATIENCE)[0].splitlines()[-1])


def timely(notes, start, end):
    """Of the frames sent then and tracked in time, when each was answered and its delay."""
    arrival, sent, is_tracking = np.array(notes["answers"]).T
    counts = (start <= sent) & (sent < end) & (arrival - sent < IN_TIME) & (is_tracking > 0)
    return arrival[counts], (arrival - sent)[counts]


def rate_and_delay(notes, start, end):
    _, delays = timely(notes, start, end)
    median = f"{1000 * np.median(delays):.0f} ms" if len(delays) else "-"
    return f"{len(delays) / (end - start):.1f} Hz, {median}"


def lossy(folder, box, seconds, *case):
    with trial(folder, box, *case) as (hosts, notes):
        before, first = hosts[0].bytes_sent(), time.time()
        time.sleep(seconds / 4)
        sent, last = hosts[0].bytes_sent() - before, time.time()
        for host in hosts:
            host.lose(LOSS)
        start = time.time()
        time.sleep(seconds)
        end = time.time()
    return dict(zip(("images", "publisher", "profile"), case, strict=True)) | {
        "Mbit/s": f"{8e-6 * sent / (last - first):.0f}",
        "no loss": rate_and_delay(notes, first, last),
        f"{LOSS:.0%} loss": rate_and_delay(notes, start, end),
        "longest gap, s": f"{np.diff([start, *timely(notes, start, end)[0], end]).max():.2f}",
    }


def cut(folder, box, form, seconds, ahead):
    """The node's cable is pulled, and put back, on a lossy link."""
    with trial(folder, box, form, "reliable", TUNED, ahead * NANOSECONDS) as (hosts, notes):
        for host in hosts:
            host.lose(LOSS)
        hosts[1].plug(False)
        start = time.time()
        time.sleep(seconds)
        back = time.time()
        hosts[1].plug(True)
        time.sleep(10)
        end = time.time()
    assert "no image on /image for 5 s" in (folder / "log").read_text()
    moving = np.array([when for when, speed in notes["speeds"] if speed > 0])
    stops = [when for when, speed in notes["speeds"] if not speed and start < when < back]
    stale = sum(back < arrival and sent < back - IN_TIME for arrival, sent, _ in notes["answers"])
    return {
        "images": form,
        "cut, s": str(seconds),
        "clock ahead, s": str(ahead),
        "follower stops after, s": first_after(start, stops),
        "tracked again after, s": first_after(back, timely(notes, back, end)[0]),
        "drives again after, s": first_after(back, moving[moving > back]),
        "stale answers": str(stale),
        "last 3 s": rate_and_delay(notes, end - 3, end),
    }


def first_after(start, times):
    return f"{times[0] - start:.2f}" if len(times) else "never"


def show(rows):
    print(format_table([list(rows[0]), *(list(row.values()) for row in rows)]), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="of loss, in each trial")
    parser.add_argument("--only", choices=("rates", "cuts"))
    options = parser.parse_args()
    if os.geteuid() or not all(map(shutil.which, ("ip", "tc", "nft"))):
        parser.error("it needs root, and `apt install iproute2 nftables`")
    # The namespaces are then removed, as after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        box = write_footage(folder)
        if options.only != "cuts":
            show([lossy(folder, box, options.seconds, *case) for case in CASES])
        if options.only != "rates":
            show([cut(folder, box, *case) for case in CUTS])
    print(f"load average {os.getloadavg()[1]:.1f}")


if __name__ == "__main__":
    main()
