import numpy as np
import onnx
import pytest
import tiny_people
from street import Walker, error, film, picture

from kbf_tracker import Tracker

RED, GREEN = Walker(0, 30, 3), Walker(1, 250, -2)


@pytest.fixture
def tracker_with(tmp_path):
    def make(network, **parameters):
        onnx.save(network, path := tmp_path / "own.onnx")
        return Tracker(parameters={"detection_model": str(path), **parameters})

    return make


def last_tracks(tracker):
    return sorted(film(tracker, [RED, GREEN], range(7), lambda _: None)[-1], key=lambda t: t.box)


@pytest.mark.parametrize("layout", tiny_people.LAYOUTS)
def test_each_layout_gives_the_true_boxes_and_its_own_classes(tracker_with, layout):
    names = ["Red", "green"] if layout in tiny_people.YOLOX else []
    red, green = last_tracks(tracker_with(tiny_people.detector(layout), detection_names=names))
    assert (red.label, green.label) == ("Red", "green")
    assert red.score == pytest.approx(tiny_people.SCORE)
    assert error(red, RED.box(6)) < 1 and error(green, GREEN.box(6)) < 1


@pytest.mark.parametrize("wanted", ["Teddy Bear", 77])
def test_a_class_of_coco_is_chosen_by_name_or_number(tracker_with, wanted):
    network = tiny_people.detector("yolox", 80, (0, 77))
    (track,) = last_tracks(tracker_with(network, detection_classes=[wanted]))
    assert track.label == "teddy bear" and error(track, GREEN.box(6)) < 1


@pytest.mark.parametrize(
    ("network", "parameters", "advice"),
    [
        (tiny_people.detector("yolox"), {}, "2 classes, and there are 80 names: .*detection_names"),
        (tiny_people.detector("ultralytics"), {"detection_classes": ["cat"]}, "'cat'.*Red, green"),
        (tiny_people.detector("ultralytics", task="pose"), {}, "own.onnx is no detector"),
        (tiny_people.detector("ultralytics end to end", head="RTDETRDecoder"), {}, "no detector"),
        (tiny_people.embedder(), {}, "own.onnx is no detector"),
        (tiny_people.embedder(), {"network.providers": ["Abacus"]}, "'Abacus'.*has .*CPUExecution"),
    ],
    ids=["names", "class", "task", "head", "layout", "provider"],
)
def test_what_cannot_work_is_refused_with_its_remedy(tracker_with, network, parameters, advice):
    with pytest.raises(ValueError, match=advice):
        tracker_with(network, **parameters)


@pytest.mark.parametrize("name", ["detection_model", "embedding_model"])
def test_a_missing_or_broken_file_changes_nothing(tmp_path, name):
    tracker, wanted = Tracker(), {name: "net.onnx", "network.folder": str(tmp_path)}
    with pytest.raises(ValueError, match=r"cannot read .*net\.onnx.*weights --config people"):
        tracker.configure(wanted)
    (tmp_path / "net.onnx").write_bytes(tiny_people.embedder().SerializeToString()[:-99])
    with pytest.raises(ValueError, match="cut off"):
        tracker.configure(wanted)
    assert not tracker.parameters[name]


@pytest.mark.parametrize("shape", [(1, 1), (2, 3000), (3000, 2), (240, 320)])
def test_grey_frames_of_any_shape_show_nobody(tracker_with, shape):
    tracker = tracker_with(tiny_people.detector("ultralytics"))
    tracker.update(picture(0, RED))
    assert not [tracker.update(np.zeros(shape, np.uint8)) for _ in range(12)][-1]
