import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from kbf_tracker.core.space.links import LateTransformError, Link
from kbf_tracker.core.space.transforms import Transforms

SECOND = 10**9
UPRIGHT = (0.0, 0.0, 0.0, 1.0)
# Debian's python3-tf2 is built for the system's own Python.
SYSTEM_PYTHON = "/usr/bin/python3", "-I"


def random_pose(rng):
    return rng.normal(size=3).tolist(), Rotation.from_quat(rng.normal(size=4)).as_quat().tolist()


def random_case(seed):
    """A forest with static and moving links that arrive out of order, and lookups in it."""
    rng, links = np.random.default_rng(seed), []
    for child in range(2, 8):
        is_static = bool(rng.random() < 0.4)
        stamps = [0] if is_static else rng.integers(100 * SECOND, 109 * SECOND, 12).tolist()
        parents = rng.integers(child, size=2) if child == 7 else [rng.integers(child)] * 2
        for stamp in stamps:
            parent = parents[stamp > 105 * SECOND]
            links.append([f"f{parent}", f"f{child}", stamp, *random_pose(rng), is_static])
    stamps = [0, *(link[2] for link in links[::5]), *rng.integers(99 * SECOND, 110 * SECOND, 20)]
    frames = [f"f{number}" for number in range(9)]
    return links, [[*map(str, rng.choice(frames, 2)), int(stamp)] for stamp in stamps * 3]


def test_it_answers_and_refuses_as_tf2_does():
    if subprocess.run(["env", *SYSTEM_PYTHON, "-c", "import tf2_py, rospy"]).returncode:
        pytest.skip("tf2 is not installed: sudo apt install python3-tf2")
    cases = [random_case(seed) for seed in range(25)]
    oracle = [*SYSTEM_PYTHON, Path(__file__).with_name("tf2_oracle.py")]
    replies = json.loads(subprocess.check_output(oracle, input=json.dumps(cases), text=True))
    answered = []
    for (links, questions), answers in zip(cases, replies, strict=True):
        transforms = Transforms()
        for *link, is_static in links:
            transforms.add(Link(*link), is_static)
        for question, answer in zip(questions, answers, strict=True):
            answered.append(answer is not None)
            if answer is None:
                with pytest.raises(ValueError):
                    transforms.lookup(*question)
                continue
            pose, rotation = transforms.lookup(*question), Rotation.from_quat(answer[1])
            np.testing.assert_allclose(pose.translation, answer[0], atol=1e-6)
            np.testing.assert_allclose(pose.rotation, rotation.as_matrix(), atol=1e-6)
    assert 0.2 < np.mean(answered) < 0.8


@given(st.integers(0, 1000), st.integers(0, SECOND))
def test_a_moving_link_is_interpolated_and_joined_to_a_static_one(seed, elapsed):
    rng, transforms, share = np.random.default_rng(seed), Transforms(), elapsed / SECOND
    first, second, mount = (random_pose(rng) for _ in range(3))
    transforms.add(Link("odom", "base", 2 * SECOND, *second))
    transforms.add(Link("/odom", "/base", SECOND, *first))
    transforms.add(Link("base", "eye", 0, *mount), is_static=True)
    turn = Slerp([0, 1], Rotation.from_quat([first[1], second[1]]))(share)
    place = (1 - share) * np.array(first[0]) + share * np.array(second[0]) + turn.apply(mount[0])
    pose = transforms.lookup("odom", "eye", SECOND + elapsed)
    assert pose.translation == pytest.approx(place, abs=1e-6)
    assert pose.rotation == pytest.approx(
        (turn * Rotation.from_quat(mount[1])).as_matrix(), abs=1e-6
    )
    back = transforms.lookup("eye", "odom", SECOND + elapsed)
    assert back.apply(place) == pytest.approx(np.zeros(3), abs=1e-6)


def driving(seconds):
    """Along x at a metre a second."""
    transforms = Transforms()
    for second in seconds:
        transforms.add(Link("odom", "base", second * SECOND, (second, 0, 0), UPRIGHT))
    return transforms


def test_a_late_link_is_extrapolated_only_within_reach():
    transforms, stamp = driving([1, 2, 3]), 3 * SECOND + SECOND // 10
    assert transforms.lookup("odom", "base", stamp, SECOND).translation[0] == pytest.approx(3.1)
    with pytest.raises(LateTransformError, match=r"odom -> base is 0\.100 s older"):
        transforms.lookup("odom", "base", stamp)


def test_it_keeps_ten_seconds_and_starts_over_when_time_goes_back():
    with pytest.raises(ValueError, match="newer than the image"):
        driving(range(1, 30)).lookup("odom", "base", 18 * SECOND)
    looped = driving([*range(1, 30), 1, 2])
    assert looped.lookup("odom", "base", 3 * SECOND // 2).translation[0] == 1.5


@pytest.mark.parametrize(
    "link",
    [
        Link("a", "a", 1, (0, 0, 0), UPRIGHT),
        Link("", "a", 1, (0, 0, 0), UPRIGHT),
        Link("a", "b", 1, (np.nan, 0, 0), UPRIGHT),
        Link("a", "b", 1, (0, 0, 0), (0, 0, 0, 0)),
        Link("a", "b", 1, (0, 0, 0), (0, 0, 0, np.nan)),
    ],
)
def test_a_bad_link_is_refused(link):
    with pytest.raises(ValueError, match="needs"):
        Transforms().add(link)


def test_a_missing_connection_and_a_loop_are_named():
    transforms = driving([1])
    with pytest.raises(ValueError, match="'base' with 'map'; the roots of TF are odom"):
        transforms.lookup("map", "base", SECOND)
    transforms.add(Link("base", "odom", SECOND, (0, 0, 0), UPRIGHT))
    with pytest.raises(ValueError, match="loop"):
        transforms.lookup("odom", "base", SECOND)


@pytest.mark.parametrize("strays", [[0], [0, 0, 0], [1, 2], [9000]])
def test_stray_links_leave_the_history_alone(strays):
    transforms = driving([100, 101, 102, *strays])
    assert transforms.lookup("odom", "base", 201 * SECOND // 2).translation[0] == 100.5
    transforms.add(Link("odom", "base", 103 * SECOND, (103, 0, 0), UPRIGHT))
    assert transforms.lookup("odom", "base", 205 * SECOND // 2).translation[0] == 102.5


@pytest.mark.parametrize("lap", [4, 30], ids=["shorter than the history", "longer"])
@pytest.mark.parametrize("links_first", [0, 1, 2])
def test_after_a_reset_only_the_new_links_count(lap, links_first):
    transforms = driving(range(1, lap + 1))
    again = [Link("odom", "base", n * SECOND + 1, (-n, 0, 0), UPRIGHT) for n in (1, 2)]
    for link in again[:links_first]:
        transforms.add(link)
    transforms.rewind(lap * SECOND, SECOND)
    if not links_first:
        with pytest.raises(LateTransformError, match="gone back"):
            transforms.lookup("odom", "base", 3 * SECOND // 2)
    for link in again[links_first:]:
        transforms.add(link)
    assert transforms.lookup("odom", "base", 3 * SECOND // 2).translation[0] == pytest.approx(-1.5)
