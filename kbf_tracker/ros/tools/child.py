"""The tracker node in a process of its own, for the demo, the tests and the benchmarks."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

TRACKER = (sys.executable, "-m", "kbf_tracker.ros")

_EXIT_SECONDS = 10


def ros_arguments(parameters: Mapping[str, Any]) -> list[str]:
    """The command-line arguments that give a node these parameters."""
    pairs = (("-p", f"{name}:={json.dumps(value)}") for name, value in parameters.items())
    return ["--ros-args", *(word for pair in pairs for word in pair)]


@contextmanager
def running(
    *command: str, stop: int = signal.SIGTERM, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """A process that is asked to end afterwards by the signal `stop`, and killed if it does not."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(stop)
            try:
                process.wait(_EXIT_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
