import numpy as np
import pytest
from recordings import write_folder

from kbf_tracker import Box
from kbf_tracker.evaluation.metrics.identities import identity_scores
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.evaluation.runs import Contender, Run
from kbf_tracker.evaluation.runs.performing import perform
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.boxes import Mark


def at(x, target, status="tracking"):
    return Mark(target, Box(x, 0, 30, 30), status)


def test_a_track_that_changes_its_id_halfway():
    steps = [Step(n, [at(0, 1)], [at(0, 5 + n // 2), at(99, 9, "occluded")]) for n in range(4)]
    assert identity_scores(steps) == pytest.approx({"hota": 0.5**0.5, "idf1": 0.5, "mota": 0.75})


def crowd(seed, frames):
    """The rows of MOT16's truth, and of a tracker that misses, invents and swaps people."""
    random = np.random.default_rng(seed)
    classes = [1, 1, 1, 1, 1, 1, 2, 3, 6, 7, 8, 9, 12]
    places, speeds = (
        random.uniform(0, 60, (len(classes), 2)),
        random.normal(0, 1, (len(classes), 2)),
    )
    names, truth, tracks = list(range(1, len(classes) + 1)), [], []
    for frame in range(1, frames + 1):
        places += speeds
        if random.random() < 0.3:
            a, b = random.choice(len(names), 2, replace=False)
            names[a], names[b] = names[b], names[a]
        for index, kind in enumerate(classes):
            box, is_scored = [*places[index], 20, 40], kind == 1 and index != 3
            if random.random() < 0.9 and frame != 7:
                truth.append([frame, index + 1, *box, is_scored, kind, 1])
            if random.random() < 0.8 and frame not in (1, 12, frames):
                tracks.append([frame, names[index], *random.normal(box, 2.5), 1, -1, -1, -1])
    return truth, tracks


def by_trackeval(folder, benchmark, tracks, frames):
    trackeval = pytest.importorskip("trackeval")
    places = {"GT_FOLDER": folder.parent, "TRACKERS_FOLDER": tracks.parents[1]}
    dataset = trackeval.datasets.MotChallenge2DBox(
        {name: str(place) for name, place in places.items()}
        | {"BENCHMARK": benchmark, "SEQ_INFO": {folder.name: frames}, "SKIP_SPLIT_FOL": True}
        | {"TRACKERS_TO_EVAL": [tracks.parent.name], "TRACKER_SUB_FOLDER": ""}
    )
    raw = dataset.get_raw_seq_data(tracks.parent.name, folder.name)
    data, metrics = dataset.get_preprocessed_seq_data(raw, "pedestrian"), trackeval.metrics
    return {
        "hota": metrics.HOTA().eval_sequence(data)["HOTA"].mean(),
        "idf1": metrics.Identity().eval_sequence(data)["IDF1"],
        "mota": metrics.CLEAR().eval_sequence(data)["MOTA"],
    }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("benchmark", ["MOT15", "MOT16", "MOT20"])
def test_from_files_to_figures_we_equal_trackeval(tmp_path, benchmark, seed):
    frames = 30
    folder, results = write_folder(tmp_path / f"{benchmark}-01", frames), tmp_path / "results"
    (folder / "groundtruth_rect.txt").unlink()
    truth, tracks = crowd(seed, frames)
    if benchmark == "MOT15":
        truth = [[*row[:7], -1, -1, -1] for row in truth]
    files = folder / "gt/gt.txt", results / f"{folder.name}.txt"
    for file, rows in zip(files, (truth, tracks), strict=True):
        file.parent.mkdir()
        np.savetxt(file, rows, "%.6g", ",")

    run = Run(Sequence(folder.name, folder), Contender("theirs", recording=str(results)), None)
    scores = perform(run, lambda _: None).scores
    expected = by_trackeval(folder, benchmark, files[1], frames)
    assert 0.1 < expected["hota"] < 0.9
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=1e-12)
