"""The preset `people`, on tiny networks."""

import os
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from street import RATE, Walker, error, film, picture

from kbf_tracker import Tracker, load_targets, save_targets
from kbf_tracker.core.association import perception
from kbf_tracker.core.networks.detector import Detector
from kbf_tracker.core.networks.embedder import LENGTH, Embedder
from kbf_tracker.core.targets.gallery.embeddings import MOST_NEGATIVES, MOST_VIEWS, Embeddings
from kbf_tracker.evaluation.runs.performing import perform
from kbf_tracker.evaluation.runs.run import Contender, Run
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.configuration.parameter_file import read_parameters

RED, GREEN = Walker(0, 30, 3), Walker(1, 250, -2)


@pytest.fixture
def people(people_networks):
    return read_parameters(Path("people")).tracker | {"network.folder": str(people_networks)}


def marked(parameters):
    tracker = Tracker(parameters=parameters)
    tracker.add(picture(0, RED, GREEN), RED.box(0), 0.0)
    return tracker


def unaided(tracker, walkers, numbers):
    return film(tracker, walkers, numbers, lambda _: None)


def test_the_marked_person_comes_first_and_a_second_run_is_the_same(people):
    first, second = (unaided(marked(people), [RED, GREEN], range(1, 15)) for _ in range(2))
    red, green = first[-1]
    assert [(t.id, t.status, t.label) for t in first[-1]] == [
        (n, "tracking", "person") for n in (1, 2)
    ]
    assert error(red, RED.box(14)) < 2 and error(green, GREEN.box(14)) < 2
    assert [t.box for own in first for t in own] == [t.box for own in second for t in own]


def test_the_person_is_learned_and_the_one_beside_them_is_a_negative_example(people):
    unaided(tracker := marked(people), [RED, GREEN], range(1, 25))
    red, green = (own.embeddings for own in tracker._roster.confirmed)
    assert (red.views @ red.views.T).min() > 0.9 > (red.views @ green.views.T).max()
    assert (red.negatives @ green.views.T).min() > 0.9


@pytest.mark.parametrize(("label", "is_embedded"), [("person", True), ("", True), ("dog", False)])
def test_an_outside_detector_takes_over_and_only_its_people_are_embedded(
    people, counted, label, is_embedded
):
    tracker = Tracker(parameters=people | {"detection_classes": []})
    looks, embeddings = counted(Detector, "detect"), counted(Embedder, "embed")
    (track,) = film(tracker, [RED, GREEN], range(8), lambda n: [RED.detected(n, label=label)])[-1]
    assert (track.label, bool(embeddings), looks) == (label or "person", is_embedded, [])
    assert len(unaided(tracker, [RED, GREEN], range(8, 35))[-1]) == 2


def test_a_lost_person_is_not_tracked_again_before_the_embedding_has_seen_them(people, monkeypatch):
    tracker, red = marked(people), RED._replace(hidden=range(10, 18))
    assert unaided(tracker, [red], range(1, 18))[-1][0].status == "lost"
    with monkeypatch.context() as patch:
        patch.setattr(perception, "worth_embedding", lambda *_: np.zeros(0, int))
        assert {own[0].status for own in unaided(tracker, [red], range(18, 26))} == {"lost"}
    assert unaided(tracker, [red], range(26, 32))[-1][0].status == "tracking"


def test_a_saved_person_keeps_their_class_and_is_known_by_another_camera(people, tmp_path):
    unaided(tracker := marked(people), [RED, GREEN], range(1, 15))
    tracker.remove(2)
    save_targets(tracker, path := tmp_path / "person.json")
    load_targets(other := Tracker(parameters=people), path)
    assert (other.tracks[0].label, other.tracks[0].status) == ("person", "lost")
    red = Walker(0, 160, -1, hidden=range(10))
    frames = [
        picture(n, red, Walker(1, 70))[20:140, :200].repeat(2, 0).repeat(2, 1) for n in range(20)
    ]
    tracks = [other.update(frame, n / RATE)[0] for n, frame in enumerate(frames)]
    assert {track.status for track in tracks[:10]} == {"lost"} and tracks[-1].status == "tracking"
    assert error(tracks[-1], 2 * np.subtract(red.box(19), (0, 20, 0, 0))) < 8


@pytest.mark.parametrize("effort", [0.1, 0.3])
def test_the_effort_sets_how_often_the_detector_runs(people, counted, effort):
    tracker, looks = marked(people | {"effort": effort}), counted(Detector, "detect")
    unaided(tracker, [RED, GREEN], range(1, 31))
    assert len(looks) == pytest.approx(3 * effort / 2 / 0.017, abs=2)


def test_live_no_frame_waits_for_the_detector_and_its_late_answer_counts(people, monkeypatch):
    tracker, go, detect = (
        Tracker(parameters=people, is_live=True),
        threading.Event(),
        Detector.detect,
    )
    monkeypatch.setattr(Detector, "detect", lambda *given: go.wait(60) and detect(*given))
    assert not any(unaided(tracker, [RED], range(6)))
    go.set()
    for number in range(6, 60):
        time.sleep(0.02)
        if tracks := tracker.update(picture(number, RED), number / RATE):
            break
    assert tracks[0].label == "person" and error(tracks[0], RED.box(number)) < 4


@pytest.mark.skipif("KBF_MODELS" not in os.environ, reason="KBF_MODELS names no folder of weights")
def test_hota_with_the_real_weights(shared_data):
    parameters = read_parameters(Path("people")).tracker
    parameters |= {"network.folder": os.environ["KBF_MODELS"], "seed": 0}
    (crowd,) = find_sequences([shared_data / "crowds/TUD-Stadtmitte"], None, None)
    outcome = perform(Run(crowd, Contender("people", parameters), 0), lambda _: None)
    assert outcome.scores["hota"] > 0.57


def test_the_views_stay_few_and_keep_a_side_that_was_seen_once():
    front, side, back = np.eye(3, LENGTH, dtype=np.float32)
    known, rng = Embeddings(), np.random.default_rng(0)
    for view in [front] * 5 + [side] + [back] * 50:
        noisy = view + rng.normal(0, 0.01, LENGTH)
        known.learn(noisy / np.linalg.norm(noisy))
        known.reject(-view)
    assert (len(known.views), len(known.negatives)) == (MOST_VIEWS, MOST_NEGATIVES)
    assert ((known.views @ np.array([front, side, back]).T).max(axis=0) > 0.9).all()
