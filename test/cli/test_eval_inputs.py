"""What `eval` makes of results, detections and ground truth that are not what they seem."""

import json
from pathlib import Path

import pytest
from recordings import true_box, write_folder

from kbf_tracker.cli import main

PERFECT = pytest.approx(20 / 21)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_folder(tmp_path / "s")


def runs(*words):
    assert main(["eval", *map(str, words), "--out", "r.json"]) == 0
    return json.loads(Path("r.json").read_text())["runs"]


def mot_rows(numbers, target=1):
    boxes = zip(numbers, map(true_box, numbers), strict=True)
    return "".join(f"{n + 1},{target},{x + 1},{y + 1},{w},{h},0.95\n" for n, (x, y, w, h) in boxes)


@pytest.mark.parametrize("numbers", [range(6, 8), range(2), range(0, 8, 4)])
def test_frames_that_results_lack_count_as_missed_with_a_warning(folder, numbers):
    (folder / "res.txt").write_text(mot_rows(numbers))
    (run,) = runs(folder, "--tracks", "res.txt")
    assert run["scores"]["mean_overlap"] == 2 / 8
    assert "nothing for 6 of the 8 frames" in run["warnings"][0]


def test_vots_results_are_found_by_name_and_start_from_the_truth(folder, tmp_path, capsys):
    (tmp_path / "results").mkdir()
    rows = ["1", *(",".join(map(str, true_box(number))) for number in range(1, 8))]
    (tmp_path / "results/s.txt").write_text("\n".join(rows))
    (run,) = runs(folder, "--tracks", "results")
    assert run["scores"]["auc"] == PERFECT and not run["warnings"]
    assert "s: tracks results/s.txt, read as vot" in capsys.readouterr().out


def test_results_start_where_the_truth_of_a_longer_film_starts(folder, tmp_path):
    film = tmp_path / "data_seq/UAV123/car"
    film.parent.mkdir(parents=True)
    rows = (folder / "groundtruth_rect.txt").read_text().splitlines(keepends=True)
    (folder / "img").rename(film)
    for place in (tmp_path / "anno/UAV123", tmp_path / "results"):
        place.mkdir(parents=True)
        (place / "car_1.txt").write_text("".join(rows[:4]))
        (place / "car_2.txt").write_text("".join(rows[3:]))
    scored = [(r["scores"]["boxes"], r["scores"]["auc"]) for r in runs(film, "--tracks", "results")]
    assert scored == [(4, PERFECT), (5, PERFECT)]


@pytest.mark.parametrize("name", ["groundtruth.csv", "groundtruth.txt"])
def test_our_output_is_truth_only_if_it_is_named(folder, capsys, name):
    (folder / "groundtruth_rect.txt").unlink()
    assert main(["track", "s", "--box", "10,20,24,20", "--out", f"s/{name}"]) == 0
    assert main(["eval", "s"]) == 1
    assert "looks like a tracker's output" in capsys.readouterr().err
    assert "looks like tracks" in runs("s", "--truth", name)[0]["warnings"][0]


def test_stamps_at_another_rate_than_a_folders_are_pointed_out(folder):
    rows = [f"{number / 25},{str(true_box(number))[1:-1]}" for number in range(7)]
    (folder / "t.csv").write_text("\n".join(["time,x,y,w,h", *rows]))
    assert "do not fit the 30 frames a second" in runs("s", "--truth", "t.csv")[0]["warnings"][0]


@pytest.mark.parametrize("flag", ["--truth", "--tracks", "--detections", "--config"])
def test_no_output_replaces_an_input(folder, capsys, flag):
    (folder / "input.json").write_text('{"seed": 1}')
    place = "s/input.json" if flag == "--config" else "input.json"
    assert main(["eval", "s", flag, place, "--out", "s/input.json"]) == 1
    assert "also uses it" in capsys.readouterr().err
    assert (folder / "input.json").read_text() == '{"seed": 1}'


def test_a_detector_scores_as_the_tracks_that_track_makes_of_it(folder):
    (folder / "det.txt").write_text(mot_rows(range(8), target=-1))
    flags = ["--detections", "s/det.txt", "--detection-period", "2", "--detection-delay", "0.03"]
    assert main(["track", "s", *flags, "--out", "tracks.csv"]) == 0
    live, recorded = (run["scores"] for run in runs("s", *flags, "--tracks", "tracks.csv"))
    for name in ("hota", "idf1", "mota", "auc", "long_term_f"):
        assert live[name] == recorded[name]
    assert 0.3 < live["idf1"] < 1 and live["ms_mean"] > 0
