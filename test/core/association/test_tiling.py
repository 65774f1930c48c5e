import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kbf_tracker import Box
from kbf_tracker.core.association.attention import Beliefs, best_looks, worth_embedding
from kbf_tracker.core.association.tiling import looks_at
from kbf_tracker.core.geometry import pose_of

SIZE = (416, 416)
SHAPES = [(480, 640), (370, 1224), (1080, 1920), (1280, 720)]


def beliefs(*targets):
    """Each is a box, its worth, its confidence and the age of its embedding."""
    worth, confidence, age = np.array([own[1:] for own in targets], float).T
    poses = np.array([pose_of(Box(*own[0])) for own in targets])
    return Beliefs(poses, worth, confidence, 10 + 0 * age, 0.1 + 0 * age, age)


@settings(max_examples=25)
@given(st.sampled_from(SHAPES), st.floats(0, 1), st.floats(0, 1))
def test_a_box_that_a_look_shows_whole_is_mapped_back_to_its_place(shape, across, down):
    left, top = round(across * (shape[1] - 30)), round(down * (shape[0] - 70))
    frame, shown = np.zeros(shape, np.uint8), 0
    frame[top : top + 70, left : left + 30] = 255
    for look in looks_at(shape, SIZE):
        if look.recall(pose_of(Box(left, top, 30, 70))[None]):
            mask = (look.canvas(frame, SIZE)[..., 0] > 127).astype(np.uint8)
            boxes = cv2.connectedComponentsWithStats(mask)[2][1:, :4].astype(float)
            boxes[:, 2:] += boxes[:, :2]
            placed, is_whole = look.in_frame(boxes, SIZE)
            errors = placed[is_whole] - (left, top, left + 30, top + 70)
            assert (np.abs(errors) < 1.5 / look.scale).all()
            shown += is_whole.sum()
    assert shown


def test_a_wide_frame_is_folded_so_that_people_are_larger():
    whole = looks_at((370, 1224), SIZE)[0]
    assert len(whole.panes) == 2 and whole.scale == pytest.approx(208 / 370)


@pytest.mark.parametrize(("height", "is_close"), [(120, True), (700, False)])
def test_only_a_small_target_gets_a_closer_look(height, is_close):
    looks, known = looks_at((1080, 1920), SIZE), beliefs(((1500, 300, 40, height), 30, 1, 0))
    (chosen,) = best_looks(looks, np.full(len(looks), 0.1), known, 1)
    assert bool(chosen) == is_close and looks[chosen].recall(known.poses) > 0.8


def test_the_embedding_goes_to_the_newcomer_beside_a_lost_person_and_skips_the_known():
    known = beliefs(((100, 50, 30, 80), 30, 0, 9), ((400, 50, 30, 80), 1, 1, 0.1))
    poses = np.array([pose_of(Box(x, 50, 30, 80)) for x in (400, 600, 130)])
    assert worth_embedding(poses, np.full(3, 0.9), known, 3).tolist() == [2, 1]
    assert worth_embedding(poses, np.array([0.9, 0.9, 0]), known, 1).tolist() == [1]
