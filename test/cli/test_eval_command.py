import json
import os
import signal
import sys
import time
from html.parser import HTMLParser

import pytest
from recordings import PERIOD, START, image_messages, images, true_box, write_bag, write_folder

from kbf_tracker import Tracker
from kbf_tracker.cli import main


@pytest.fixture
def data(tmp_path):
    for name in ("a", "b"):
        write_folder(tmp_path / "data" / name)
    return tmp_path / "data"


@pytest.fixture
def evaluate(tmp_path):
    def evaluate(*words, status=0):
        path = tmp_path / "results.json"
        assert main(["eval", *map(str, words), "--out", str(path)]) == status
        return json.loads(path.read_text()) if path.exists() else None

    return evaluate


def aucs(results):
    return [run["scores"] and run["scores"]["auc"] for run in results["runs"]]


def test_a_folder_needs_no_other_flag(data, evaluate, capsys):
    results = evaluate(data)
    assert list(results) == [
        "format_version",
        "interrupted",
        "trackers",
        "summary",
        "sequences",
        "runs",
    ]
    assert results["format_version"] == 1
    auc = results["summary"]["kbf"]["auc"]["mean"]
    assert auc > 0.6
    assert capsys.readouterr().out.splitlines()[-1].split()[:3] == ["kbf", "2/2", f"{auc:.3f}"]


def test_configs_filters_and_seeds_multiply_and_jobs_change_nothing(data, evaluate):
    (data / "few.yaml").write_text("seed: 5\nsir.particles: 20")
    words = (data / "a", "--config", data / "few.yaml", "--filter", "kbf", "sir", "--seeds", 2)
    results = evaluate(*words)
    runs = [(run["tracker"], run["seed"]) for run in results["runs"]]
    assert runs == [("few+kbf", 5), ("few+kbf", 6), ("few+sir", 5), ("few+sir", 6)]
    assert results["trackers"]["few+sir"]["parameters"]["sir.particles"] == 20
    assert results["summary"]["few+sir"]["centre_error"]["spread"] > 0
    assert aucs(evaluate(*words, "--jobs", 2)) == aucs(results)


def test_a_broken_sequence_is_reported_and_the_rest_is_scored(data, evaluate, capsys):
    (data / "a/groundtruth_rect.txt").write_text("11,21,24,20\n" * 5)
    (write_folder(data / "c") / "groundtruth_rect.txt").unlink()
    (data / "b/img/8.png").unlink()
    results = evaluate(data, status=1)
    assert [auc is None for auc in aucs(results)] == [True, False, True]
    out, error = capsys.readouterr()
    assert out.count("failed") == 2 and "1/3" in out
    assert "has 5 rows" in error and "has 8 frames" in error and "no ground truth" in error
    assert "covers 8 frames" in results["runs"][1]["warnings"][0]


def test_a_bag_against_stamps_scores_as_its_recorded_tracks_do(tmp_path, evaluate, capsys):
    bag = write_bag(tmp_path / "bag", image_messages(images()))
    rows = [(START + n * PERIOD + 3_000_000, *true_box(n)) for n in range(8)]
    truth = bag / "groundtruth.csv"
    truth.write_text("stamp,x,y,width,height\n" + "\n".join(str(row)[1:-1] for row in rows))
    table, recording = tmp_path / "tracks.csv", tmp_path / "tracks.mcap"
    assert (
        main(["track", f"{bag}", f"--truth={truth}", f"--out={table}", f"--out={recording}"]) == 0
    )
    scores = aucs(evaluate(bag, "--filter", "kbf", "--tracks", table, recording))
    without_images = evaluate(recording, "--truth", truth, "--tracks", "/kbf_tracker/tracks")
    assert scores == aucs(without_images) * 3 and scores[0] > 0.6

    truth.write_text("stamp,x,y,width,height\n5,1,1,9,9")
    evaluate(bag, status=1)
    assert "stamps 5.000 to 5.000, which match no frame" in capsys.readouterr().err


def test_an_interrupt_keeps_the_finished_runs(data, evaluate, monkeypatch):
    add, started = Tracker.add, []

    def interrupted_add(*arguments):
        started.append(True)
        if len(started) == 2:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(1)
        return add(*arguments)

    monkeypatch.setattr(Tracker, "add", interrupted_add)
    (data.parent / "results.json").write_text('"precious"')
    assert evaluate(data, status=130) == "precious"
    results = json.loads((data.parent / "results.partial.json").read_text())
    assert results["interrupted"] and [run["sequence"] for run in results["runs"]] == ["a"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, text):
        self.texts.append(text)


def test_the_report_stands_alone_and_names_stay_text(data, tmp_path, evaluate):
    pytest.importorskip("matplotlib")
    name = '<script>$x^$ & "é"'
    (data / "a").rename(data / name)
    (data / "b/groundtruth_rect.txt").write_text("1,1,5,5\n<script>,1,5,5")
    (tmp_path / f"{name}.yaml").write_text("filter: sir")
    evaluate(data, "--config", tmp_path / f"{name}.yaml", "--out", tmp_path / "r.html", status=1)
    page = Page(tmp_path / "r.html")
    assert "script" not in page.tags and name in page.texts
    assert [page.tags.count(tag) for tag in ("svg", "table", "img")] == [3, 4, 3]
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert any("'<script>' is not a number" in text for text in page.texts)


def test_a_missing_extra_is_named_before_any_work(data, evaluate, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert evaluate(data, "--out", data / "r.html", status=1) is None
    assert "pip install matplotlib" in capsys.readouterr().err
