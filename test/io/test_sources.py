import cv2
import numpy as np
import pytest
from recordings import images, write_folder

from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.io.sources import open_source
from kbf_tracker.io.video_writer import write_video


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
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=25\n")
    for path in (tmp_path, tmp_path / "img"):
        assert [frame.stamp for frame in open_source(path)][:2] == [0, 40_000_000]


def test_a_corrupt_frame_is_skipped_and_keeps_its_number(tmp_path, caplog):
    (write_folder(tmp_path, 4) / "img/2.png").write_text("no image")
    assert [frame.number for frame in open_source(tmp_path)] == [0, 2, 3]
    assert "skipped 1 of 4" in caplog.text and "2.png" in caplog.text


@pytest.mark.parametrize("suffix", [".mp4", ".avi"])
def test_a_written_video_reads_back_with_its_times(tmp_path, suffix):
    path = tmp_path / f"video{suffix}"
    with write_video(path, 20) as append:
        for image in images():
            append(image)
        append(cv2.resize(image, (64, 48)))
    frames = list(open_source(path))
    assert [round(frame.stamp / 1e6) for frame in frames] == list(range(0, 450, 50))
    assert np.abs(frames[7].image.astype(int) - image).mean() < 15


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
