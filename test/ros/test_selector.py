import os
import shutil
import subprocess
import sys

import pytest
from pictures import START, frame
from rig import PATIENCE, box_of

from kbf_tracker.ros.child import running

SELECTOR = sys.executable, "-c", "from kbf_tracker.ros.commands import *; selector_node()"


@pytest.fixture
def desktop():
    """An environment with a virtual screen."""
    pytest.importorskip("tkinter", reason="Tk is not installed")
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    with running("Xvfb", "-displayfd", "1", "-nolisten", "tcp", stdout=subprocess.PIPE) as screen:
        yield os.environ | {"DISPLAY": f":{int(screen.stdout.readline())}"}


def test_a_drag_starts_a_target_and_a_right_click_clears_it(rig, desktop):
    def mouse(commands):
        return subprocess.run(["xdotool", *commands.split()], env=desktop, capture_output=True)

    def shows_the_picture():
        rig.step(frame())
        size = mouse("search --name selector getwindowgeometry --shell").stdout
        return b"HEIGHT=" in size and 240 < int(size.split(b"HEIGHT=")[1].split()[0]) < 285

    namespace = f"__ns:={rig.node.get_namespace()}"
    with running(*SELECTOR, "--ros-args", "-r", namespace, env=desktop) as selector:
        rig.wait(shows_the_picture)
        mouse("mousemove 100 130 mousedown 1 mousemove 80 100 mousemove 60 90 mouseup 1")
        rig.wait(lambda: rig.step(frame()).tracks)
        assert box_of(rig.tracks[-1].tracks[0]) == pytest.approx(START, abs=6)
        mouse("click 3")
        rig.wait(lambda: not rig.step(frame()).tracks)
        mouse("key Escape")
        assert selector.wait(PATIENCE) == 0


def test_without_a_display_it_says_so(start):
    with start(command=SELECTOR, environment={"DISPLAY": ""}) as rig:
        assert rig.process.wait(PATIENCE) == 1
        assert "the selector needs" in rig.log and "Traceback" not in rig.log
