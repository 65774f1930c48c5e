"""How well a robot followed the walker, in figures and on a map."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.display.overlay import STATUS_COLOURS
from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.rendering import SIZE
from kbf_tracker.evaluation.walk.robot import Robot

_ASTRAY_METRES = 0.4
_MAP_SCALE, _MAP_ORIGIN = 22.0, np.array([68, 225])
_INK, _WALKER, _TWIN, _ROBOT = (60, 60, 60), (45, 60, 200), (160, 160, 230), (170, 90, 20)
_STRANGER = 60, 150, 50


class Moment(NamedTuple):
    """The robot at an exposure, and its estimate of the walker (2,), (2,), which may be NaN."""

    seconds: float
    robot: Robot
    status: str
    position: Array
    velocity: Array

    @property
    def gap(self) -> float:
        return float(np.linalg.norm(story.walker(self.seconds) - self.robot.place.point))


def report(moments: Sequence[Moment]) -> list[str]:
    """The figures, as lines of text."""
    present = [moment for moment in moments if moment.seconds < story.GONE]
    seen = [moment for moment in moments if moment.status == "tracking"]
    gaps = [moment.gap for moment in present]
    misses = np.linalg.norm([m.position - story.walker(m.seconds) for m in seen], axis=1)
    slips = np.linalg.norm([m.velocity - story.walker_velocity(m.seconds) for m in seen], axis=1)
    end = moments[-1].robot
    astray = (misses > _ASTRAY_METRES).sum()
    last_moving = max((moment.seconds for moment in moments if moment.robot.speed), default=0.0)
    return [
        f"{len(moments)} frames, tracking in {len(seen)}, astray in {astray}",
        f"distance to the walker: {min(gaps):.2f} to {max(gaps):.2f} m",
        f"position error: {_spread(misses)} m",
        f"velocity error: {_spread(slips)} m/s",
        f"last seen at {seen[-1].seconds:.1f} s; the robot stood still after {last_moving:.1f} s",
        f"by then the odometry was off by {math.dist(end.place[:2], end.odometry[:2]):.2f} m",
    ]


def draw_map(hall: story.Hall, moments: Sequence[Moment]) -> Array:
    """The hall from above at the last moment, as large as the camera's image."""
    now, canvas = moments[-1], np.full((*SIZE[::-1], 3), 245, np.uint8)

    def line(points: Sequence[Array], colour: tuple[int, ...], width: int = 1) -> None:
        cv2.polylines(canvas, [_on_map(np.array(points))], False, colour, width, cv2.LINE_AA)

    for panel in hall.fixtures(now.seconds):
        line(panel[:2], _INK, 2)
    line([story.walker(moment.seconds) for moment in moments], _WALKER)
    line([moment.robot.place.point for moment in moments], _ROBOT)
    robot = now.robot.place
    line([robot.point, robot.point + 0.6 * robot.axes[0]], _ROBOT, 2)
    dots = [(robot.point, _ROBOT), (story.walker(now.seconds), _WALKER)]
    dots.append((story.stranger(now.seconds), _STRANGER))
    for place, colour in dots + [(twin, _TWIN) for twin in story.twins(now.seconds)]:
        cv2.circle(canvas, _on_map(place).tolist(), 5, colour, cv2.FILLED, cv2.LINE_AA)
    if np.isfinite(now.position).all():
        colour = STATUS_COLOURS[now.status]
        cv2.circle(canvas, _on_map(now.position).tolist(), 9, colour, 2, cv2.LINE_AA)
        line([now.position, now.position + now.velocity], colour, 2)
    text = f"{now.seconds:4.1f} s   {now.gap:.2f} m behind   {now.robot.speed:.2f} m/s"
    cv2.putText(canvas, text, (8, 20), cv2.FONT_HERSHEY_SIMPLEX, 0.45, _INK, 1, cv2.LINE_AA)
    return canvas


def _spread(errors: Array) -> str:
    root_mean_square, high = np.sqrt(np.nanmean(errors**2)), np.nanpercentile(errors, 95)
    return f"root mean square {root_mean_square:.3f}, 95th percentile {high:.3f}"


def _on_map(points: Array) -> Array:
    return np.round(_MAP_ORIGIN + _MAP_SCALE * points * (1, -1)).astype(np.int32)
