import csv
import json
import pickle
from pathlib import Path

import cv2
import numpy as np
import pytest
from stage import BLUE, RED, box_at, miss, show

from kbf_tracker import Tracker, load_targets, save_targets
from kbf_tracker.cli import main
from kbf_tracker.io.results.target_file import check_replaceable

SAMPLE = Path(__file__).with_name("samples") / "targets-1.json"
ELSEWHERE = np.array([150, 110])


def marked():
    tracker, frame = Tracker(), show((RED, (40, 40)), (BLUE, (150, 40)))
    for corner in [(90, 120), (40, 40), (150, 40)]:
        tracker.add(frame, box_at(corner))
    tracker.remove(1)
    return tracker


@pytest.mark.parametrize("scale", [1, 2], ids=["the same camera", "a finer one"])
def test_loaded_targets_start_lost_and_are_found_elsewhere(tmp_path, scale):
    assert save_targets(marked(), tmp_path / "two.json", first=3) == [3, 2]
    tracker = Tracker()
    assert load_targets(tracker, str(tmp_path / "two.json")) == [3, 2]
    assert [track.status for track in tracker.tracks] == ["lost", "lost"]
    frame = cv2.resize(show((RED, ELSEWHERE)), None, fx=scale, fy=scale)
    red, blue = [tracker.update(frame) for _ in range(20)][-1]
    assert (red.status, blue.status) == ("tracking", "lost")
    assert red.box == pytest.approx(scale * np.array(box_at(ELSEWHERE)), abs=5 * scale)


def test_a_file_of_version_1_loads_beside_other_targets_under_new_ids():
    tracker = marked()
    before = [track.box for track in tracker.tracks]
    assert load_targets(tracker, SAMPLE) == [4]
    assert [track.box for track in tracker.tracks[:2]] == before
    tracks = [tracker.update(show((RED, (40, 40)), (RED, ELSEWHERE))) for _ in range(20)][-1]
    assert tracks[2].status == "tracking" and miss(tracks[2], ELSEWHERE) < 4


def test_a_file_of_version_2_keeps_its_class_and_embeddings(tmp_path, people_networks):
    sample, model = SAMPLE.with_name("targets-2.json"), "person-reidentification-retail-0287.onnx"
    tracker = Tracker(parameters={"embedding_model": str(people_networks / model)})
    assert load_targets(tracker, sample) == [1] and tracker.tracks[0].label == "person"
    save_targets(tracker, again := tmp_path / "again.json")
    (before,), (after,) = (json.loads(path.read_text())["targets"] for path in (sample, again))
    assert after["embeddings"] == before["embeddings"] and before["embeddings"]["views"]


def changed(**fields):
    document = json.loads(SAMPLE.read_text())
    document["targets"].append(document["targets"][0] | fields)
    return json.dumps(document).encode()


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"", "no whole file"),
        (pickle.dumps({"format": "kbf_tracker targets"}), "no whole file"),
        (SAMPLE.read_bytes()[:900], "no whole file"),
        (SAMPLE.read_bytes().replace(b'"version": 1', b'"version": 3'), "version 3.*update"),
        (changed(label=7), "damaged"),
        (changed(embeddings={"model": "", "views": "AAAA", "negatives": ""}), "damaged"),
        (changed(views=[]), "damaged"),
        (changed(views=[{"png": "AAAA", "region": [1, 1, 1, 1, 0]}]), "damaged"),
        (changed(region=[1, 1, float("nan"), 1, 0]), "damaged"),
        (changed(image_size=[0, 10**9]), "damaged"),
        (changed(id="one"), "damaged"),
    ],
    ids=range(11),
)
def test_a_bad_file_is_explained_and_changes_nothing(tmp_path, content, advice):
    (tmp_path / "bad.json").write_bytes(content)
    tracker = Tracker()
    with pytest.raises(ValueError, match=advice):
        load_targets(tracker, tmp_path / "bad.json")
    assert not tracker.tracks


def test_saving_replaces_only_saved_targets_and_never_with_none(tmp_path):
    notes, targets = tmp_path / "notes.json", tmp_path / "targets.json"
    notes.write_text("{}")
    with pytest.raises(ValueError, match="another file"):
        save_targets(marked(), notes)
    targets.write_bytes(SAMPLE.read_bytes())
    with pytest.raises(ValueError, match="no target to save"):
        save_targets(Tracker(), targets)
    assert (notes.read_text(), targets.read_bytes()) == ("{}", SAMPLE.read_bytes())
    assert save_targets(marked(), targets) == load_targets(Tracker(), targets) == [2, 3]


def test_the_command_line_carries_a_target_from_one_recording_to_the_next(tmp_path):
    for name, corner in (("first", (40, 40)), ("second", ELSEWHERE)):
        (tmp_path / name).mkdir()
        for number in range(12):
            cv2.imwrite(str(tmp_path / name / f"{number}.png"), show((RED, corner)))
    saved, table = str(tmp_path / "red.json"), tmp_path / "tracks.csv"
    track = ["track", "--out", str(table)]
    assert not main(
        [*track, str(tmp_path / "first"), "--box", "40,40,32,32", "--save-targets", saved]
    )
    assert not main([*track, str(tmp_path / "second"), "--load-targets", saved])
    last = list(csv.DictReader(table.read_text().splitlines()))[-1]
    assert last["status"] == "tracking" and float(last["x"]) == pytest.approx(150, abs=4)


@pytest.mark.parametrize("use", [lambda path: load_targets(Tracker(), path), check_replaceable])
def test_a_file_that_is_too_large_is_refused_as_such(tmp_path, use):
    with (tmp_path / "targets.json").open("wb") as sparse:
        sparse.truncate(257 << 20)
    with pytest.raises(ValueError, match=r"too large, at 269,484,032 bytes, .* up to 256 MiB"):
        use(tmp_path / "targets.json")
