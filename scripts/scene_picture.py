"""Draws the README's picture: `scripts/env python scripts/scene_picture.py`."""

from pathlib import Path

import cv2
import numpy as np

from kbf_tracker import Tracker
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.evaluation.scene import Scene

SHOWN = (72, 160, 215)
ROWS = slice(60, 380)


def main() -> None:
    scene, tracker, panels = Scene(), Tracker(), []
    tracker.add(scene.frame(0).image, scene.boxes[0])
    for number in range(1, SHOWN[-1] + 1):
        image = scene.frame(number).image
        tracks = tracker.update(image)
        if number in SHOWN:
            left = int(np.clip(scene.boxes[number].x - 160, 0, 280))
            panel = draw_tracks(image, tracks)[ROWS, left : left + 360]
            panels.append(np.pad(panel, ((0, 0), (2, 2), (0, 0)), constant_values=255))
    cv2.imwrite(str(Path(__file__).parents[1] / "docs/scene.jpg"), np.hstack(panels))


if __name__ == "__main__":
    main()
