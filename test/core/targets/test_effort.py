import gc
import weakref

import pytest
from street import RATE, Walker, error, film, picture

from kbf_tracker import Tracker
from kbf_tracker.core.motion.flow import Flow
from kbf_tracker.core.targets.hypothesis import Hypothesis

WALKERS = Walker(0, 20, 2), Walker(1, 140, -1), Walker(2, 210, 3)


def marked(effort):
    tracker = Tracker(parameters={"effort": effort})
    for walker in WALKERS:
        tracker.add(picture(0, *WALKERS), walker.box(0), 0.0)
    return tracker


@pytest.mark.parametrize("effort", [0.03, 0.06])
def test_the_cues_keep_to_the_effort_and_one_flow_carries_the_rest(counted, effort):
    tracker, frames = marked(effort), 2 * RATE
    looks, flows = counted(Hypothesis, "observe"), counted(Flow, "moves")
    tracks = film(tracker, WALKERS, range(1, frames + 1), lambda _: None)[-1]
    assert 0 < len(looks) <= 2 * effort / 0.0045 + 3 and 0 < len(flows) <= frames
    for track, walker in zip(tracks, WALKERS, strict=True):
        assert track.status == "tracking" and error(track, walker.box(frames)) < 3


def test_a_resting_target_that_is_removed_is_freed_at_once_and_the_others_go_on():
    film(tracker := marked(0.03), WALKERS, range(1, 8), lambda _: None)
    removed = weakref.ref(tracker._roster.find(1).lead)
    gc.disable()
    try:
        tracker.remove(1)
        assert removed() is None
    finally:
        gc.enable()
    tracks = film(tracker, WALKERS, range(8, 15), lambda _: None)[-1]
    assert max(map(error, tracks, (walker.box(14) for walker in WALKERS[1:]))) < 3
