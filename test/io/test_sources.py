import struct

import cv2
import numpy as np
import pytest
from recordings import depth_message, image_messages, images, write_bag, write_folder

from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.io.sources import open_source


@pytest.mark.parametrize(
    "names",
    [
        [f"{number}.jpg" for number in range(1, 12)],
        [f"{number:04}.jpg" for number in range(300, 311)],
        [f"cam2_frame{number}.PNG" for number in range(95, 106)],
    ],
)
def test_frames_come_in_numeric_order(tmp_path, names):
    for shade, name in enumerate(names):
        cv2.imwrite(str(tmp_path / name), np.full((8, 8), 20 * shade, np.uint8))
    (tmp_path / "._1.jpg").write_text("what macOS leaves behind")
    frames = list(open_source(tmp_path))
    assert [round(frame.image.mean() / 20) for frame in frames] == list(range(11))
    assert frames[3].stamp == 100_000_000


def test_a_benchmark_folder_gives_its_frames_at_its_rate(tmp_path):
    write_folder(tmp_path)
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=25\n", "utf-16")
    for path in (tmp_path, tmp_path / "img"):
        assert [frame.stamp for frame in open_source(path)][:2] == [0, 40_000_000]


def test_a_corrupt_frame_is_skipped_and_keeps_its_number(tmp_path, caplog):
    (write_folder(tmp_path, 4) / "img/2.png").write_text("no image")
    assert [frame.number for frame in open_source(tmp_path)] == [0, 2, 3]
    assert "skipped 1 of 4" in caplog.text and "2.png" in caplog.text


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_is_turned_as_its_exif_says(tmp_path, orientation):
    shown = np.kron([[0, 50, 100], [150, 200, 250]], np.ones((8, 8))).astype(np.uint8)
    # EXIF says where the stored first row and first column belong in the picture.
    flips = [shown, shown[:, ::-1], shown[::-1, ::-1], shown[::-1]]
    stored = [*flips, *(flip.T for flip in flips)][orientation - 1]
    exif = b"Exif\0\0MM\0*" + struct.pack(">IHHHIHxxI", 8, 1, 0x112, 3, 1, orientation, 0)
    jpeg = cv2.imencode(".jpg", np.ascontiguousarray(stored))[1].tobytes()
    photo = tmp_path / "photo.jpg"
    photo.write_bytes(b"\xff\xd8\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif + jpeg[2:])
    for path in (tmp_path, photo):
        (frame,) = open_source(path)
        assert cv2.absdiff(frame.image, shown).max() < 5


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "does not exist"), ("", "no images"), ("a.mp4", "as a video")]
)
def test_what_is_no_source_is_refused(tmp_path, name, cause):
    (tmp_path / "a.mp4").write_text("no video")
    with pytest.raises(ValueError, match=cause):
        open_source(tmp_path / name)


def test_the_scene_shows_its_target_in_the_true_box_then_hides_it():
    scene = Scene()

    def redness(number):
        x, y, width, height = map(round, scene.boxes[number])
        patch = scene.frame(number).image[y : y + height, x : x + width].astype(int)
        return (patch[..., 2] - patch[..., 1] > 80).mean()

    assert min(redness(number) for number in (0, 75, 130, 239)) > 0.15
    assert max(redness(number) for number in range(163, 172)) == 0
    assert np.array_equal(scene.frame(9).image, Scene().frame(9).image)


def test_the_only_colour_topic_is_chosen_beside_depth(tmp_path):
    depth = [("/depth", 0, depth_message(0, np.ones((96, 128))))]
    both = write_bag(tmp_path / "both", [*depth, *image_messages(images(1), "/colour")])
    assert open_source(both).topic.name == "/colour"
    assert open_source(both, "/depth").topic.name == "/depth"
    assert open_source(write_bag(tmp_path / "thermal", depth)).topic.name == "/depth"
