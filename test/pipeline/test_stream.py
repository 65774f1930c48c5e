from types import SimpleNamespace

import numpy as np
import pytest
from recordings import PERIOD, START, camera_info, depth_message, images, true_box

from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline


def distance(number):
    return 2 + number / 100


@pytest.fixture
def fed():
    """A pipeline with one target, and a sender of each kind of message by frame number."""
    results, warnings, frames = [], [], list(images(12))
    session = Session({"initial_boxes": true_box(0)})
    pipeline = Pipeline(session, results.append, lambda *words: warnings.append(words))
    pipeline.optics.infos.is_announced = pipeline.depth.images.is_announced = True
    return SimpleNamespace(
        pipeline=pipeline,
        results=results,
        warnings=warnings,
        image=lambda n: pipeline.add_frame(Frame(frames[n % 12], START + n * PERIOD, "optical", n)),
        depth=lambda n: pipeline.add_depth(depth_message(n, np.full((96, 128), distance(n)))),
        info=lambda n: pipeline.add_calibration(camera_info(n, focal=100 + n)),
    )


@pytest.mark.parametrize("step", [1, 6], ids=["25 Hz", "4 Hz"])
@pytest.mark.parametrize("seed", range(3))
def test_a_frame_gets_its_own_depth_and_calibration_in_any_order(fed, seed, step):
    rng, numbers = np.random.default_rng(seed), range(0, 6 * step, step)
    for count, number in enumerate(numbers, start=1):
        for send in rng.permutation([fed.image, fed.depth, fed.info]):
            send(number)
        assert len(fed.results) == count
    assert [result.camera.focal[0] for result in fed.results] == [100 + n for n in numbers]
    depths = {r.frame.number: r.locations[1].position[2] for r in fed.results}
    seen = [r.frame.number for r in fed.results if r.tracks[0].status == "tracking"]
    assert len(seen) > 1
    assert [depths[n] for n in seen] == pytest.approx([distance(n) for n in seen])


def test_frames_between_those_of_a_slower_depth_camera_do_not_wait(fed):
    waited = []
    for number in range(12):
        fed.info(number)
        fed.image(number)
        waited.append(fed.pipeline.is_waiting)
        if number % 4 == 0:
            fed.depth(number)
    assert waited[5:] == [False, False, False, True, False, False, False]


@pytest.mark.parametrize("lag", [2, 99], ids=["lagging", "silent"])
def test_depth_that_lags_or_is_silent_holds_up_two_frames_at_most(fed, lag):
    for number in range(8):
        fed.info(number)
        fed.image(number)
        assert fed.pipeline.is_waiting == (number < 2)
        if number >= lag:
            fed.depth(number - lag)
    assert [result.frame.number for result in fed.results] == list(range(8))


def test_stale_depth_is_named_and_not_used(fed):
    fed.depth(-50)
    fed.info(0)
    fed.image(0)
    assert not fed.results[0].locations[1].has_position
    assert "stamped -2.00 s from the frame" in fed.warnings[0][1]
