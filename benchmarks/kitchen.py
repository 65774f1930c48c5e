"""How well still objects are followed from a moving camera, on the bag `kitchen`.

    scripts/env python benchmarks/kitchen.py BAG [--object NAME] [--set NAME=VALUE]

Nothing in the bag moves but the camera, so the truth is an object's first depth, carried through
the recorded poses. It is computed here, and shares no code with the tracker.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kbf_tracker import Box
from kbf_tracker.cli.options import add_shared_arguments, overrides
from kbf_tracker.io.replay import Replay
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.session import PARAMETERS, Session
from kbf_tracker.pipeline.threads import limit_threads

DEPTH = "/camera/aligned_depth"
FOCAL, CENTRE, SIZE = 525.0, np.array([320.5, 240.5]), np.array([640, 480])
# Name: frame, box. All but the first two are model-labelled.
OBJECTS = {
    "mug": (0, Box(366, 162, 34, 36)),
    "book": (0, Box(494, 255, 108, 82)),
    "magazine": (0, Box(404, 194, 92, 44)),
    "upright_book": (0, Box(430, 30, 36, 58)),
    "open_book": (0, Box(486, 30, 92, 68)),
    "chair": (0, Box(177, 128, 124, 110)),
    "leaflet": (200, Box(177, 21, 34, 55)),
    "second_mug": (400, Box(81, 155, 42, 50)),
    "controller": (400, Box(270, 255, 100, 76)),
    "lunch_box": (400, Box(146, 158, 174, 114)),
}


def camera_poses(bag):
    """The camera's rotation and position in odom, for each frame."""
    links = [read().transforms[0].transform for _, read in bag.messages(bag.topics["/tf"])]
    turns = [[getattr(link.rotation, axis) for axis in "xyzw"] for link in links]
    places = [[getattr(link.translation, axis) for axis in "xyz"] for link in links]
    return Rotation.from_quat(turns), np.array(places)


def truth(bag, number, box):
    """The object's position in odom, and its box in each frame as corners (n, 2, 2)."""
    turns, places = camera_poses(bag)
    read = next(read for n, (_, read) in enumerate(bag.messages(bag.topics[DEPTH])) if n == number)
    corner, sides = np.reshape(box, (2, 2))
    (left, top), (right, bottom) = (corner + np.outer([0.25, 0.75], sides)).astype(int)
    middle = read().data.view("<u2").reshape(SIZE[::-1])[top:bottom, left:right]
    distance = np.median(middle[middle > 0]) / 1000
    ray = np.append((corner + sides / 2 - CENTRE) / FOCAL, 1)
    position = turns[number].apply(distance * ray) + places[number]
    seen = turns.inv().apply(position - places)
    depths = np.maximum(seen[:, 2:], 1e-6)
    centres, halves = CENTRE + FOCAL * seen[:, :2] / depths, sides / 2 * distance / depths
    return position, np.stack([centres - halves, centres + halves], axis=1)


def score(source, number, box, parameters):
    position, corners = truth(source.bag, number, box)
    in_view = ((corners >= 0) & (corners <= SIZE)).all(axis=(1, 2))
    in_view[:number] = False
    tracking, on_target = np.zeros((2, len(corners)), bool)
    errors, speeds, plausible = [], [], []
    session = Session({"fixed_frame": "odom", "history_frames": 1} | parameters)
    starts = lambda frame: [box] if frame.number == number else []  # noqa: E731
    for result in Replay(source, DEPTH).results(session, starts):
        if not result.tracks or result.tracks[0].status != "tracking":
            continue
        index, (corner, sides) = result.frame.number, np.reshape(result.tracks[0].box, (2, 2))
        low, high = corners[index]
        tracking[index] = True
        on_target[index] = (np.minimum(corner + sides, high) > np.maximum(corner, low)).all()
        if result.objects.camera_pose is not None and (state := result.current.get(1)):
            error = state.position - position
            errors.append(np.linalg.norm(error))
            speeds.append(np.linalg.norm(state.velocity))
            # The 95% point of chi-squared with three degrees of freedom.
            plausible.append(error @ np.linalg.solve(state.covariance[:3, :3], error) < 7.81)
    followed, astray = on_target[in_view].mean(), 1 - on_target[tracking].mean()
    row = f"{in_view.sum()} | {followed:.1%} | {astray:.1%}"
    if not errors:
        return f"{row} | | |"
    metres = f"{100 * np.median(errors):.1f} cm | {100 * np.median(speeds):.1f} cm/s"
    return f"{row} | {metres} | {np.mean(plausible):.0%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bag", type=Path)
    parser.add_argument("--object", action="append", choices=OBJECTS)
    add_shared_arguments(parser)
    arguments = parser.parse_args()
    limit_threads()
    source = open_source(arguments.bag, arguments.topic, DEPTH)
    print("| Object | In view | Followed | Astray | Error | Speed | In the 95% region | CPU |")
    for name in arguments.object or OBJECTS:
        started = time.process_time()
        row = score(source, *OBJECTS[name], overrides(arguments, None, PARAMETERS))
        print(f"| {name} | {row} | {time.process_time() - started:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
