from types import SimpleNamespace

import numpy as np
import pytest

from kbf_tracker.pipeline.calibration import camera_from_info, decode_depth


def info(roi=(0, 0, 0, 0), **changes):
    fields = {
        "width": 640,
        "height": 480,
        "k": [500, 0, 319.5, 0, 510, 239.5, 0, 0, 1],
        "p": [450, 0, 309.5, 0, 0, 460, 229.5, 0, 0, 0, 1, 0],
        "d": [-0.2, 0.1, 0, 0, 0],
        "distortion_model": "plumb_bob",
    }
    window = dict(zip(("x_offset", "y_offset", "width", "height"), roi, strict=True))
    return SimpleNamespace(roi=SimpleNamespace(**window), **fields | changes)


@pytest.mark.parametrize(
    ("message", "size", "focal", "centre"),
    [
        (info(), (640, 480), (500, 510), (320, 240)),
        (info(), (320, 240), (250, 255), (160, 120)),
        (info(roi=(100, 40, 400, 400)), (200, 200), (250, 255), (110, 100)),
        (info(binning_x=2, binning_y=1), (320, 480), (250, 510), (160, 240)),
        (info(k=[0] * 9), (640, 480), (450, 460), (310, 230)),
    ],
)
def test_intrinsics_follow_binning_and_the_region_of_interest(message, size, focal, centre):
    camera = camera_from_info(message, size, rectified=False)
    assert (camera.focal, camera.centre, camera.distortion[0]) == (focal, centre, -0.2)


def test_a_rectified_image_has_the_projection_and_no_distortion():
    camera = camera_from_info(info(), (640, 480), rectified=True)
    assert (camera.focal, camera.centre, camera.distortion) == ((450, 460), (310, 230), ())


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"k": [0] * 9, "p": [0] * 12}, "calibrate"),
        ({"k": [np.nan] * 9, "p": [np.nan] * 12}, "calibrate"),
        ({"distortion_model": "double_sphere"}, "double_sphere"),
        ({"d": [0.1, 0.2]}, "plumb_bob"),
        ({"width": 848}, "for 848 x 480 pixels and the image has 640 x 480"),
        ({"k": [1000, 0, 639.5, 0, 1000, 479.5, 0, 0, 1]}, "another resolution"),
        ({"k": [250, 0, 159.5, 0, 250, 119.5, 0, 0, 1]}, "another resolution"),
    ],
)
def test_an_unusable_calibration_is_explained(changes, reason):
    with pytest.raises(ValueError, match=reason):
        camera_from_info(info(**changes), (640, 480), rectified=False)


def test_depth_may_be_padded_and_big_endian():
    data = bytes([0x03, 0xE8, 0x07, 0xD0, 9, 0, 0, 0x0B, 0xB8, 9])
    message = SimpleNamespace(
        encoding="16UC1", height=2, width=2, step=5, is_bigendian=1, data=data
    )
    depth, metres_per_unit = decode_depth(message)
    assert (depth * metres_per_unit).tolist() == [[1, 2], [0, 3]]
    message.data = data[:-2]
    with pytest.raises(ValueError, match="8 bytes"):
        decode_depth(message)


@pytest.mark.parametrize("rectified", [False, True])
def test_a_right_camera_sees_a_point_where_its_projection_puts_it(rectified):
    projection = np.array([[500, 0, 319.5, -500 * 0.12], [0, 510, 239.5, 0], [0, 0, 1, 0]])
    camera = camera_from_info(info(p=projection.ravel(), d=[]), (640, 480), rectified)
    point = np.array([0.3, -0.2, 1.5])
    pixel = (projection @ [*point, 1])[:2] / point[2] + 0.5
    assert camera.to_pixel(point) == pytest.approx(pixel)
    assert camera.origin + point[2] * camera.rays(pixel) == pytest.approx(point)


def test_ros_1_has_the_matrices_in_capitals():
    fields = {name.upper() if len(name) == 1 else name: v for name, v in vars(info()).items()}
    old, new = (camera_from_info(i, (640, 480), False) for i in (SimpleNamespace(**fields), info()))
    assert old == new
