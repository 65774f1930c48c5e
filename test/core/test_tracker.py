import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stage import BACKGROUND, BLUE, RED, SIDE, box_at, miss, show

from kbf_tracker import Tracker
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.limits import MAX_JOINT_TARGETS, MAX_PARTICLES

every_filter = pytest.mark.parametrize("name", FILTERS)
START = (60, 70)


def started(name=None, **parameters):
    tracker = Tracker(name, parameters=parameters)
    tracker.add(show((RED, START)), box_at(START))
    return tracker


def walk(tracker, steps=10, convert=lambda frame: frame):
    """The tracks of the red target as it moves three pixels a frame to the right."""
    frames = (show((RED, (60 + 3 * step, 70))) for step in range(1, steps + 1))
    return [tracker.update(convert(frame))[0] for frame in frames]


def assert_sound(track):
    assert np.isfinite([*track.box, *track.state]).all()
    assert 0 <= track.confidence <= 1
    assert np.linalg.eigvalsh(track.covariance).min() > 0
    assert track.mixture.weights.sum() == pytest.approx(1)
    assert track.particles.weights.sum() == pytest.approx(1)
    assert track.particles.states.shape == (len(track.particles.weights), len(track.state_names))


def test_a_new_target_is_reported_at_its_box():
    (track,) = started().tracks
    assert (track.id, track.status, track.confidence) == (1, "tracking", 1)
    assert track.box == pytest.approx(box_at(START))


@every_filter
def test_the_same_seed_gives_the_same_tracks(name):
    first, second = (walk(started(name, seed=3)) for _ in range(2))
    assert [track.box for track in first] == [track.box for track in second]
    assert miss(first[-1], (90, 70)) < 5


def test_grey_frames_are_tracked_even_after_colour_ones():
    grey = cv2.cvtColor(show((RED, START)), cv2.COLOR_BGR2GRAY)
    tracker = Tracker()
    tracker.add(grey, box_at(START))
    track = walk(tracker, convert=lambda frame: cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY))[-1]
    assert miss(track, (90, 70)) < 1.5
    assert_sound(started().update(grey[..., None])[0])


def test_size_and_angle_are_followed():
    tracker = started(state="ellipse")
    for step in range(1, 41):
        (track,) = tracker.update(show((RED, START), scale=1 + step / 100, angle=step / 80))
    assert np.sqrt(track.region.width * track.region.height) == pytest.approx(1.4 * SIDE, rel=0.1)
    assert track.region.angle == pytest.approx(0.5, abs=0.1)


def test_velocity_is_in_pixels_a_second_of_the_stamps():
    tracker = started()
    for step in range(1, 30):
        (track,) = tracker.update(show((RED, (60 + 3 * step, 70))), stamp=100 + step / 20)
    assert track.state[track.state_names.index("velocity_x")] == pytest.approx(60, rel=0.2)


def test_odd_stamps_do_not_stop_tracking():
    tracker = started()
    for step, stamp in enumerate([10.0, 10.1, 0.0, 0.0, 0.0, 10.0, None, 1.7e9, 1.7e9 + 1e-6]):
        (track,) = tracker.update(show((RED, (60 + step, 70))), stamp)
        assert miss(track, (60 + step, 70)) < 2


@pytest.mark.parametrize(
    ("box", "reason"),
    [
        ((5, 5, 0, 10), "has no size"),
        ((5, 5, 10, -3), "has no size"),
        ((np.nan, 5, 10, 10), "is not finite"),
        ((240, 5, 10, 10), "outside the 240 x 180 image"),
        ((5, -10, 10, 10), "outside the 240 x 180 image"),
        ((0, 0, 1e9, 10), "dwarfs"),
        ((1, 2, 3), "is not four numbers"),
        ("1234", "is not four numbers"),
        (None, "is not four numbers"),
    ],
)
def test_a_bad_box_is_refused_with_the_reason(box, reason):
    tracker = Tracker()
    with pytest.raises(ValueError, match=reason):
        tracker.add(BACKGROUND, box)
    assert tracker.add(BACKGROUND, box_at(START)) == 1


@pytest.mark.parametrize(
    "frame", [None, BACKGROUND / 255, np.zeros((0, 0), np.uint8), np.zeros((9, 9, 4), np.uint8)]
)
def test_a_bad_frame_is_refused(frame):
    with pytest.raises(ValueError, match="the frame is"):
        started().update(frame)


@every_filter
@pytest.mark.parametrize(
    "box",
    [(-130, 80, 500, 10), (70, 80, 3, 3), (0, 0, 240, 180), (239.5, 179.5, 20, 20), (9, 0, 1, 180)],
)
def test_extreme_boxes_are_tracked(name, box):
    tracker = Tracker(name)
    tracker.add(show((RED, START)), box)
    for track in walk(tracker, steps=3):
        assert_sound(track)


@given(
    st.tuples(st.floats(-0.5, 0.99), st.floats(-0.5, 0.99), st.floats(0.6, 3), st.floats(0.6, 3)),
    st.tuples(st.integers(2, 60), st.integers(2, 60)),
)
def test_any_box_in_any_small_frame_gives_sound_tracks(shares, size):
    frames = np.random.default_rng(0).integers(0, 256, (3, *size[::-1]), np.uint8)
    tracker = Tracker()
    tracker.add(frames[0], np.multiply(shares, size * 2))
    for frame in frames:
        assert_sound(tracker.update(frame)[0])


def test_the_most_particles_can_be_scored():
    (track,) = walk(started("sir", **{"sir.particles": MAX_PARTICLES}), steps=1)
    assert miss(track, (63, 70)) < 1


@every_filter
def test_one_target_starting_afresh_leaves_the_others_untouched(name):
    def blue_boxes(restart):
        frame = show((RED, START), (BLUE, (160, 100)))
        tracker = started(name)
        tracker.add(frame, box_at((160, 100)))
        tracker.update(frame)
        if restart:
            assert tracker.add(frame, box_at((10, 10)), target_id=1) == 1
        return [tracker.update(frame)[1].box for _ in range(3)]

    assert blue_boxes(restart=True) == blue_boxes(restart=False)


@pytest.mark.parametrize("grouping", ["separate", "joint"])
def test_targets_come_and_go_and_ids_are_not_reused(grouping):
    frame = show((RED, START), (BLUE, (160, 100)))
    tracker = started(grouping=grouping)
    tracker.add(frame, box_at((160, 100)))
    tracker.update(frame)
    tracker.remove(1)
    with pytest.raises(ValueError, match=r"no target 1: the ids in use are \[2\]"):
        tracker.remove(1)
    (track,) = tracker.update(frame)
    assert (track.id, miss(track, (160, 100)) < 2) == (2, True)
    tracker.clear()
    assert tracker.update(frame) == []
    assert tracker.add(frame, box_at(START)) == 3


def test_too_many_targets_are_refused():
    tracker = Tracker(parameters={"grouping": "joint", "cues": ["histogram"]})
    for _ in range(MAX_JOINT_TARGETS):
        tracker.add(BACKGROUND, box_at(START))
    with pytest.raises(ValueError, match="9 targets are too many"):
        tracker.add(BACKGROUND, box_at(START))


def test_a_box_on_an_old_frame_catches_up():
    frames = [(show((RED, (20 + 10 * step, 70))), step / 30) for step in range(15)]
    tracker = Tracker()
    tracker.add(frames[0][0], box_at((20, 70)), 0.0, later_frames=frames[1:])
    assert miss(tracker.tracks[0], (160, 70)) < 2


@every_filter
def test_switching_parameters_keeps_targets_and_ids(name):
    tracker = started()
    changes = [{"filter": name}, {"motion": "random_walk"}, {"state": "scale"}, {"filter": "kbf"}]
    for step, change in enumerate(changes * 2):
        tracker.configure(change)
        (track,) = tracker.update(show((RED, (60 + 2 * step, 70))))
        assert (track.id, track.status) == (1, "tracking")
        assert miss(track, (60 + 2 * step, 70)) < 6


def test_a_new_resolution_rescales_the_tracks():
    track = walk(started(), convert=lambda frame: cv2.resize(frame, (480, 270)))[-1]
    assert track.box == pytest.approx((180, 105, 64, 48), abs=3)
