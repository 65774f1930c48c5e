import gc
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from street import Walker, error, film, picture

from kbf_tracker import Detection, Tracker
from kbf_tracker.core.cues.correlation.cue import CorrelationCue
from kbf_tracker.core.targets.guide import Guide

RED, GREEN = Walker(0, 30, 3), Walker(1, 250, -2)
SIGNBOARD = Detection((150, 10, 30, 30), 0.8, "person")


def seeing(*walkers, period=1, **how):
    def detector(number):
        if number % period == 0:
            return [one.detected(number, **how) for one in walkers if number not in one.hidden]
        return None

    return detector


def marked(walker, box=None, **parameters):
    tracker = Tracker(parameters=parameters)
    tracker.add(picture(0, walker), box or walker.box(0), 0.0)
    return tracker


@pytest.mark.parametrize(("period", "late"), [(1, 0), (5, 0), (3, 2), (1, 4), (10, 10)])
def test_a_slow_or_late_detector_gives_each_walker_one_steady_track(period, late):
    tracks = film(Tracker(), [RED, GREEN], range(22), seeing(RED, GREEN, period=period), late)
    for number, (red, green) in list(enumerate(tracks))[late + 1 :]:
        assert (red.id, red.status, red.label, red.score) == (1, "tracking", "person", 0.95)
        assert error(red, RED.box(number)) < 4 and error(green, GREEN.box(number)) < 4


@pytest.mark.parametrize(("score", "period"), [(0.8, 4), (0.99, 1)])
def test_a_false_alarm_is_never_reported_and_takes_no_id(score, period):
    def detector(number):
        return seeing(RED, period=period)(number) if number else [SIGNBOARD._replace(score=score)]

    tracks = film(Tracker(), [RED], range(10), detector)
    assert tracks[-1]
    assert all(t.id == 1 and error(t, RED.box(n)) < 4 for n, own in enumerate(tracks) for t in own)


@pytest.mark.parametrize(("is_marked", "late"), [(True, 0), (True, 2), (False, 0)])
def test_a_half_body_box_is_corrected_and_so_is_the_belief(is_marked, late):
    half = RED.box(0)._replace(height=30)
    tracker = marked(RED, half) if is_marked else Tracker()
    if not is_marked:
        tracker.update(picture(0, RED), 0.0, [Detection(half, 0.95, "person")])
    (track,) = film(tracker, [RED], range(1, 14), seeing(RED, period=3), late)[-1]
    x, y, width, height = RED.box(13)
    assert error(track, (x, y, width, height)) < 5 and track.label == "person"
    assert track.mixture.mean()[:2] == pytest.approx((x + width / 2, y + height / 2), abs=3)


def test_a_detector_that_sees_nothing_retires_only_its_own_targets():
    tracker = marked(RED, detection_memory=0.5)
    film(tracker, [RED, GREEN], range(1, 4), seeing(RED, GREEN))
    silent = film(tracker, [RED, GREEN], range(4, 16), lambda _: None)
    assert [track.status for track in silent[-1]] == ["tracking", "tracking"]
    denied = film(tracker, [RED, GREEN], range(16, 26), lambda _: [])
    assert [track.status for track in denied[3]] == ["tracking", "lost"]
    assert [(track.id, track.status) for track in denied[-1]] == [(1, "tracking")]


def test_a_weak_detection_keeps_a_target_but_does_not_move_it():
    tracker = Tracker()
    film(tracker, [RED], range(3), seeing(RED))
    (track,) = film(tracker, [RED], range(3, 15), seeing(RED._replace(x=RED.x + 3), score=0.2))[-1]
    assert (track.status, track.label, track.score) == ("tracking", "person", 0.95)
    assert error(track, RED.box(14)) < 2


def test_a_wrong_first_class_is_outvoted_and_one_slip_is_not_believed():
    def detector(number):
        return [RED.detected(number, label="statue" if number in (0, 8) else "person")]

    tracks = film(Tracker(), [RED], range(10), detector)
    assert {(track.id, track.status) for own in tracks[1:] for track in own} == {(1, "tracking")}
    assert {track.label for (track,) in tracks[3:]} == {"person"}


def test_one_box_under_two_classes_is_one_target():
    def detector(number):
        return [RED.detected(number, 0.9, "truck"), RED.detected(number, 0.95, "car")]

    (track,) = film(Tracker(), [RED], range(10), detector)[-1]
    assert (track.id, track.status, track.label) == (1, "tracking", "car")


def test_misses_count_against_a_marked_target_only_once_it_was_recognised():
    def confidence(first_scans, later_scans):
        tracker = marked(RED)
        film(tracker, [RED, GREEN], range(1, 6), first_scans)
        return film(tracker, [RED, GREEN], range(6, 10), later_scans)[-1][0].confidence

    alone = confidence(lambda _: None, lambda _: None)
    assert confidence(lambda _: [], lambda _: []) == alone
    assert 1 - confidence(seeing(RED), lambda _: []) > 2 * (
        1 - confidence(seeing(RED), seeing(RED))
    )


def test_a_marked_target_is_never_found_on_a_twin_that_was_detected_beside_it():
    red, twin = RED._replace(hidden=range(8, 99)), Walker(RED.clothes, 100, 1)
    tracker = Tracker()
    tracker.add(picture(0, red), red.box(0), 0.0)
    tracks = film(tracker, [red, twin], range(1, 30), seeing(red, twin))
    assert {own[0].status for own in tracks[12:]} == {"lost"}
    assert [(track.id, track.status) for track in tracks[-1]] == [(1, "lost"), (2, "tracking")]


def test_a_detection_moves_the_box_for_good_without_new_cues(monkeypatch):
    tracker, beside = marked(RED, cues=["correlation"]), RED._replace(x=RED.x + 3)
    monkeypatch.setattr(CorrelationCue, "__init__", None)
    film(tracker, [RED], range(1, 6), seeing(beside))
    (track,) = film(tracker, [RED], range(6, 8), lambda _: None)[-1]
    assert error(track, beside.box(7)) < 1.5


def test_only_a_followed_target_gets_cues_while_the_detector_is_quick(monkeypatch):
    made, make = [], CorrelationCue.__init__
    monkeypatch.setattr(CorrelationCue, "__init__", lambda *a: made.append(a[3][0]) or make(*a))
    tracker = Tracker()
    film(tracker, [RED, GREEN], range(10), seeing(RED, GREEN, period=2))
    assert not made
    tracker.update(picture(10, RED, GREEN), 1.0, guides={2: Guide(is_followed=True)})
    assert made == [pytest.approx(GREEN.box(10).x + 12, abs=1)]


def test_a_bystander_is_carried_between_detections_with_a_covariance_that_grows():
    tracks = [own for (own,) in film(Tracker(), [RED], range(13), seeing(RED, period=4))[8:]]
    variances = [track.centre_covariance[0, 0] for track in tracks]
    assert variances[:4] == sorted(variances[:4]) and variances[4] < variances[3]
    assert max(error(track, RED.box(8 + n)) for n, track in enumerate(tracks)) < 1.5
    assert tracks[3].state[-2:] == pytest.approx((30, 0), abs=6)
    assert tracks[3].particles.covariance() == pytest.approx(tracks[3].covariance, abs=1e-6)


def test_a_retired_target_is_freed_without_the_garbage_collector():
    tracker = Tracker(parameters={"detection_memory": 0.1})
    film(tracker, [RED, GREEN], range(4), seeing(RED, GREEN))
    tracker.update(picture(3, RED, GREEN), 0.35, guides={1: Guide(is_followed=True)})
    with_cues = tracker._roster.find(1).lead
    watched = [weakref.ref(own) for own in (*tracker._roster.targets, with_cues)]
    del with_cues
    gc.disable()
    try:
        assert film(tracker, [], range(4, 14), lambda _: [])[-1] == []
        assert [own() for own in watched] == [None] * 3
    finally:
        gc.enable()


@pytest.mark.parametrize("parameters", [{"detection_score": 0.96}, {"detection_classes": ["cup"]}])
def test_weak_or_unwanted_detections_start_nothing(parameters):
    assert not any(film(Tracker(parameters=parameters), [RED], range(4), seeing(RED)))


def test_a_lost_walker_gets_its_id_back_and_a_stranger_in_its_place_does_not():
    red = RED._replace(hidden=range(5, 22))
    stranger = Walker(2, RED.x, RED.speed, hidden=range(15))
    red_again = Walker(0, red.x + 35, red.speed, hidden=range(22))
    walkers = [red._replace(hidden=range(5, 99)), stranger, red_again]
    tracks = film(Tracker(), walkers, range(25), seeing(*walkers))
    assert [track.status for track in tracks[20]] == ["lost", "tracking"]
    first, second = tracks[-1]
    assert first.status == "tracking" and error(first, red_again.box(24)) < 4
    assert (first.id, second.id) == (1, 2) and error(second, stranger.box(24)) < 4


def test_no_detection_revives_a_target_where_its_guide_rules_it_out():
    tracker, elsewhere = marked(RED), {1: Guide(in_view=False)}
    for number in range(1, 10):
        frame, seen = picture(number, RED), [RED.detected(number)]
        tracks = tracker.update(frame, number / 10, seen, guides=elsewhere)
    assert [track.status for track in tracks] == ["lost", "tracking"]


def test_marking_a_detected_object_leaves_one_target_the_marked_one():
    tracker = Tracker()
    film(tracker, [RED], range(3), seeing(RED))
    own = tracker.add(picture(2, RED), RED.box(2), 0.2)
    (track,) = film(tracker, [RED], range(3, 6), seeing(RED))[-1]
    assert (track.id, track.status) == (own, "tracking")


def test_a_second_box_and_a_part_of_one_object_start_nothing():
    def detector(number):
        whole = RED.detected(number)
        part = Detection(whole.box._replace(height=25), 0.8, "person")
        return [whole, whole._replace(box=whole.box._replace(y=54)), part]

    assert len(film(Tracker(), [RED], range(8), detector)[-1]) == 1


@pytest.mark.parametrize("is_marked", [True, False])
def test_at_the_limit_only_a_lost_target_of_the_detector_gives_way(is_marked):
    red, green = RED._replace(hidden=range(3, 99)), GREEN._replace(hidden=range(3))
    limit = {"detection_targets": 1}
    tracker = marked(red, **limit) if is_marked else Tracker(parameters=limit)
    (track,) = film(tracker, [red, green], range(1, 16), seeing(red, green))[-1]
    assert (track.id, track.status) == ((1, "lost") if is_marked else (2, "tracking"))


@pytest.mark.parametrize(
    "parameters",
    [
        {"filter": "sir"},
        {"filter": "mean_shift", "state": "position"},
        {"grouping": "joint", "filter": "sir"},
        {"grouping": "shared", "filter": "mixture"},
        {"state": "ellipse"},
    ],
    ids=str,
)
def test_other_filters_and_groupings_take_detections(parameters):
    tracker = Tracker(parameters=parameters)
    red, green = film(tracker, [RED, GREEN], range(7), seeing(RED, GREEN, period=2))[-1]
    assert error(red, RED.box(6)) < 8 and error(green, GREEN.box(6)) < 8


def test_targets_keep_their_class_through_a_change_of_resolution():
    tracker = Tracker()
    film(tracker, [RED], range(3), seeing(RED))
    large = picture(3, RED).repeat(2, 0).repeat(2, 1)
    (track,) = tracker.update(large, 0.3, [RED.detected(2)], earlier_frames=[picture(2, RED)])
    assert track.label == "person" and error(track, np.multiply(RED.box(3), 2)) < 8


@pytest.mark.parametrize(
    ("detections", "advice"),
    [
        (SIGNBOARD, "give a list of Detection"),
        ([(1, 2, 3, 4)], r"give Detection\(box, score, label\)"),
        ([Detection((1, 2, 3))], "give x, y, width, height"),
        ([Detection((1, 2, 3, np.nan))], "as finite numbers"),
        ([Detection((1, 2, 3, 4), "cup")], "score is 'cup'"),
    ],
)
def test_a_malformed_detection_is_refused_and_changes_nothing(detections, advice):
    tracker = marked(RED)
    with pytest.raises(ValueError, match=advice):
        tracker.update(picture(1, RED), 0.1, detections)
    assert error(tracker.tracks[0], RED.box(0)) < 1e-9


_NUMBERS = st.one_of(st.floats(-20, 200), st.floats(-1e9, 1e9))
_DETECTIONS = st.builds(
    Detection, st.tuples(*[_NUMBERS] * 4), st.floats(0, 1), st.sampled_from(["", "a", "b"])
)


@settings(max_examples=15)
@given(st.lists(_DETECTIONS, max_size=4), st.integers(0, 2))
def test_no_detections_end_a_marked_target_or_exceed_the_limit(detections, late):
    tracker = marked(RED, detection_targets=3)
    for tracks in film(tracker, [RED], range(1, 5), lambda _: detections, late):
        assert tracks[0].id == 1 and len({track.id for track in tracks}) == len(tracks) <= 3
        assert np.isfinite([track.box for track in tracks]).all()


def test_two_who_walk_half_behind_each_other_are_known_to_be_two():
    tracker, partner = Tracker(), Walker(2, RED.x + 11, RED.speed)
    film(tracker, [RED, partner], range(12), seeing(RED, partner))
    first, second = tracker._roster.confirmed
    assert first.differs_from(second) > 0.9
