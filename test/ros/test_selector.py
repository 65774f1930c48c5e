import os
import shutil
import subprocess
import sys

import pytest
from pictures import START, frame, true_box
from rig import PATIENCE, box_of

from kbf_tracker.ros.tools.catch_up import PassedFrames
from kbf_tracker.ros.tools.child import running

SELECTOR = sys.executable, "-c", "from kbf_tracker.ros.commands import *; selector_node()"


@pytest.fixture
def desktop():
    """An environment with a virtual screen."""
    pytest.importorskip("tkinter", reason="Tk is not installed")
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    with running(
        "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", stdout=subprocess.PIPE
    ) as screen:
        yield os.environ | {"DISPLAY": f":{int(screen.stdout.readline())}"}


def test_a_drag_starts_a_target_and_a_right_click_clears_it(rig, desktop):
    def mouse(commands):
        subprocess.run(["xdotool", *commands.split()], env=desktop, check=True)

    def a_drag_has_worked():
        """Nothing tells when the window is up and shows a picture, so it is tried until then."""
        mouse("mousemove 100 130 mousedown 1 mousemove 80 100 mousemove 60 90 mouseup 1")
        return rig.step(frame()).tracks

    namespace = f"__ns:={rig.node.get_namespace()}"
    with running(*SELECTOR, "--ros-args", "-r", namespace, env=desktop) as selector:
        rig.wait(a_drag_has_worked)
        assert box_of(rig.tracks[-1].tracks[0]) == pytest.approx(START, abs=6)
        mouse("click 3")
        rig.wait(lambda: not rig.step(frame()).tracks)

        # This drag outlasts the node's history, and the square moves on meanwhile.
        rig.set({"history_frames": 5})
        mouse("mousemove 100 130 mousedown 1 mousemove 60 90")
        for number in [0] * 5 + list(range(30)):
            rig.step(frame(number))
            rig.spin(0.03)
        mouse("mouseup 1")
        rig.wait(lambda: not rig.spin(1) and rig.step(frame(29)).tracks)
        assert box_of(rig.tracks[-1].tracks[0]) == pytest.approx(true_box(29), abs=6)
        mouse("key Escape")
        assert selector.wait(PATIENCE) == 0


def test_a_long_drag_keeps_a_bounded_even_spread_of_frames_and_the_newest():
    passed = PassedFrames()
    for number in range(1002):
        passed.add(number, frame()[:8, :8])
    assert [header for header, _ in passed._frames] == [*range(0, 1001, 8), 1001]


def test_without_a_display_it_says_so(start):
    with start(command=SELECTOR, environment={"DISPLAY": ""}) as rig:
        assert rig.process.wait(PATIENCE) == 1
        assert "the selector needs" in rig.log and "Traceback" not in rig.log
