import os
from array import array
from pathlib import Path

import numpy as np
import pytest
from sensor_msgs.msg import Image

from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.ros.tracker.bridge import Decoder

BYTES_A_PIXEL = {
    **{f"bayer_{order}8": 1 for order in ("rggb", "bggr", "gbrg", "grbg")},
    "mono8": 1,
    "8UC1": 1,
    "mono16": 2,
    "16UC1": 2,
    "bayer_rggb16": 2,
    "8UC3": 3,
    "yuv422": 2,
    "uyvy": 2,
    "yuv422_yuy2": 2,
    "yuyv": 2,
    "rgb8": 3,
    "bgr8": 3,
    "rgba8": 4,
    "bgra8": 4,
    "rgb16": 6,
    "bgra16": 8,
}


def noise(encoding, width=64, padding=0, is_bigendian=0):
    step = width * BYTES_A_PIXEL[encoding] + padding
    data = array("B", np.random.default_rng(1).bytes(48 * step))
    layout = {"height": 48, "width": width, "step": step, "is_bigendian": is_bigendian}
    return Image(encoding=encoding, data=data, **layout)


@pytest.fixture(scope="module")
def compiled():
    reason = "the compiled cv_bridge is not installed: see scripts/check-install cv_bridge"
    pytest.importorskip("cv_bridge.boost.cv_bridge_boost", reason=reason)
    return Decoder()


def test_the_usual_encodings_do_go_through_cv_bridge(compiled):
    assert compiled.bridged >= {"mono8", "bgr8", "rgb8", "bgra8", "bayer_rggb8", "yuv422"}


@pytest.mark.parametrize("encoding", BYTES_A_PIXEL)
def test_node_and_bags_get_the_same_pixels(compiled, encoding):
    for layout in ({}, {"padding": 1}, {"padding": 16}, {"is_bigendian": 1}):
        message = noise(encoding, **layout)
        np.testing.assert_array_equal(compiled(message).pixels(), decode_image(message))


@pytest.mark.parametrize("fields", [{"height": 49}, {"height": 0, "data": array("B")}])
def test_bad_frames_are_refused_alike(compiled, fields):
    message = noise("rgb8")
    for name, value in fields.items():
        setattr(message, name, value)
    with pytest.raises(ValueError, match="image"):
        compiled(message).pixels()


def test_a_cv_bridge_built_for_another_python_or_numpy_does_no_harm(start, tmp_path):
    debians = Path("/usr/lib/python3/dist-packages/cv_bridge")
    if not debians.is_dir():
        pytest.skip("Debian's python3-cv-bridge is not installed")
    (tmp_path / "cv_bridge").symlink_to(debians)
    with start(environment={"PYTHONPATH": f"{tmp_path}:{os.environ['PYTHONPATH']}"}) as rig:
        overlays = rig.listen(Image, "~/overlay")
        rig.step(noise("rgb8"))
        np.testing.assert_array_equal(
            decode_image(rig.latest(overlays)), decode_image(noise("rgb8"))
        )
        assert "Traceback" not in rig.log
