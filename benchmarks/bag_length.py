"""Time and memory of `kbf-tracker track` on a bag, and on one ten times as long."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.scene import Scene

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from recordings import image_messages, write_bag

# Until the tree, and back, so that both bags ask the same of the tracker.
THERE_AND_BACK = [*range(60), *range(60, 0, -1)]
CONTAINERS = {"mcap": ("bag", "mcap"), "sqlite3": ("bag", "sqlite3"), "ROS 1": ("old.bag",)}
# In a process of its own. The imports are not timed, but count towards the peak memory.
MEASURE = """
import re, sys, time
import kbf_tracker.io.sources.bag
from kbf_tracker.cli import main
start = time.process_time()
assert main(sys.argv[1:]) == 0
seconds = time.process_time() - start
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def measure(rounds, name, storage=None):
    """CPU seconds and peak megabytes, on raw 640 x 480 frames."""
    scene = Scene()
    images = (scene.frame(number).image for number in rounds * THERE_AND_BACK)
    with TemporaryDirectory() as folder:
        bag = write_bag(Path(folder, name), image_messages(images, ros1=not storage), storage)
        box = ",".join(map(str, scene.boxes[0]))
        command = ["track", bag, "--box", box, "--out", Path(folder, "tracks.csv")]
        seconds, kilobytes = subprocess.check_output(
            [sys.executable, "-c", MEASURE, *command]
        ).split()
    return float(seconds), int(kilobytes) / 1024


def main():
    frames = 2 * len(THERE_AND_BACK)
    rows = [
        ["bag", f"s, {frames} frames", f"s, {10 * frames}", "ratio", "MiB", "MiB, long", "ratio"]
    ]
    for label, container in CONTAINERS.items():
        pairs = zip(measure(2, *container), measure(20, *container), strict=True)
        rows.append(
            [label, *(f"{n:.2f}" for short, long in pairs for n in (short, long, long / short))]
        )
    print(format_table(rows))


if __name__ == "__main__":
    main()
