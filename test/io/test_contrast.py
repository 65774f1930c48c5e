import cv2
import numpy as np
import pytest
from recordings import header, write_bag

from kbf_tracker.io.bags.types import known_types
from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.sources import open_source


def thermal(offset=31400):
    """A ramp over 100 counts."""
    return np.tile(np.arange(offset, offset + 100, dtype=np.uint16), (60, 1))


@pytest.mark.parametrize("offset", [900, 8150, 31400, 65400])
def test_a_narrow_band_keeps_every_step_despite_dead_pixels_and_a_flame(offset):
    image = thermal(offset)
    image[0, :10], image[1:3] = 0, 65535
    assert (np.diff(Contrast()(image)[-1].astype(int)) > 0).all()


def test_drift_is_followed_without_a_visible_step():
    contrast = Contrast()
    rows = np.array([contrast(thermal(31400 + n))[0] for n in range(400)], int)
    assert np.abs(np.diff(rows, axis=0)).max() <= 4
    assert np.ptp(rows[-1]) > 150


def test_a_lamp_does_not_make_a_dark_picture_jump():
    dark = thermal(0) * 10
    lit = dark.copy()
    lit[:5] = 4095
    contrast = Contrast()
    rows = np.array([contrast(image)[-1] for image in [dark, lit] * 3], int)
    assert np.abs(np.diff(rows, axis=0)).max() <= 3


def test_the_picture_is_back_at_once_after_a_closed_shutter():
    contrast = Contrast()
    contrast(np.full((60, 100), 29000, np.uint16))
    assert np.ptp(contrast(thermal())) > 150


@pytest.mark.parametrize("container", ["folder", "bag"])
def test_a_warm_object_does_not_change_the_rest_of_a_recording(tmp_path, container):
    frames = [thermal(), thermal()]
    frames[1][:10] += 3000
    if container == "folder":
        for number, image in enumerate(frames):
            cv2.imwrite(str(tmp_path / f"{number}.png"), image)
    else:
        store = known_types()
        kind = store.types["sensor_msgs/msg/Image"]
        messages = [
            ("/ir", n, kind(header(n, store), 60, 100, "mono16", 0, 200, image.view("u1").ravel()))
            for n, image in enumerate(frames)
        ]
        tmp_path = write_bag(tmp_path / "bag", messages)
    before, after = (frame.image[-1].astype(int) for frame in open_source(tmp_path))
    assert np.ptp(before) > 150 and np.abs(after - before).max() <= 3
