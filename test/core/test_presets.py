"""The papers' methods on images, through Tracker."""

from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from kbf_tracker import Tracker
from kbf_tracker.core.cues import CUES
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.evaluation.metrics import overlap, success_curve
from kbf_tracker.evaluation.protocol import with_truth
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.io.sources import open_source

PRESETS = {
    path.stem: read_parameters(path).tracker
    for path in sorted((Path(__file__).parents[2] / "config").glob("*.yaml"))
}


@cache
def scene(frames):
    source = Scene()
    return [frame.image for frame in islice(source, frames)], np.array(source.boxes[:frames])


@pytest.fixture(scope="module")
def ball(shared_data):
    folder = shared_data / "sequences" / "vot14_ball"
    pairs = list(with_truth(open_source(folder), Sequence("ball", folder).read_truth()))
    return [frame.image for frame, _ in pairs], np.array([marks[0].box for _, marks in pairs])


def overlaps(parameters, images, boxes):
    tracker = Tracker(parameters=parameters)
    tracker.add(images[0], boxes[0])
    tracks = tracker.tracks + [tracker.update(image)[0] for image in images[1:]]
    assert all(len(track.mixture) and len(track.particles) for track in tracks)
    return overlap(np.array([track.box for track in tracks]), boxes)


def test_every_filter_has_a_preset():
    assert {preset.get("filter", "kbf") for preset in PRESETS.values()} == set(FILTERS)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_follows_the_generated_scene(cached_network, name):
    # The tiny network's boxes are all one square, and its preset would believe them.
    fixed_shape = {"state": "position"} if name == "network" else {}
    assert overlaps(PRESETS[name] | fixed_shape, *scene(20)).min() > 0.5


@pytest.mark.parametrize("cue", CUES)
@pytest.mark.parametrize("name", FILTERS)
def test_any_cue_goes_with_any_filter(cached_network, name, cue):
    parameters = {"filter": name, "cues": [cue], "noise.position": 0.5}
    assert overlaps(parameters, *scene(4))[-1] > 0.4


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize(("state", "size"), [("scale", 3), ("box", 4), ("ellipse", 5)])
def test_two_targets_are_followed_in_one_joint_state(name, state, size):
    images, boxes = scene(6)
    joint = {"grouping": "joint", "state": state, "motion": "random_walk", "noise.position": 0.5}
    tracker = Tracker(name, parameters=joint | {"cues": ["histogram"]})
    below = np.array([0, len(images[0]), 0, 0])
    for box in (boxes[0], boxes[0] + below):
        tracker.add(np.vstack([images[0]] * 2), box)
    for image in images[1:]:
        tracks = tracker.update(np.vstack([image] * 2))
    assert [len(track.state) for track in tracks] == [size, size]
    found = np.array([track.box for track in tracks])
    assert overlap(found, np.array([boxes[-1], boxes[-1] + below])).min() > 0.6


@pytest.mark.parametrize("name", FILTERS)
def test_the_colour_histogram_follows_the_ball_to_the_end(name, ball):
    few = {"sir.particles": 100, "mixture.particles": 100, "augmented.particles": 50}
    shares = overlaps({"filter": name, "cues": ["histogram"], **few}, *ball)
    assert success_curve(shares).mean() >= 0.5
    assert shares[-10:].min() > 0.2
