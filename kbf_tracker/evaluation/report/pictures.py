"""Pictures of the frames on which each tracker did worst."""

from base64 import b64encode
from contextlib import suppress
from itertools import islice

import cv2
import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.display.overlay import as_canvas, draw_box
from kbf_tracker.evaluation.results import Results
from kbf_tracker.evaluation.runs.performing import collecting_warnings
from kbf_tracker.evaluation.scores import Scores
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.sources import open_source

_LONGEST_SIDE = 340
_TRUE_COLOUR, _REPORTED_COLOUR = (80, 220, 60), (255, 60, 255)


def worst_frames(results: Results, sequence: Sequence) -> dict[str, list[tuple[str, str]]]:
    """For each tracker's first seed, pictures as data URIs, with their captions."""
    first_runs: dict[str, Scores] = {}
    for run in results["runs"]:
        if run["sequence"] == sequence.name and run["scores"]:
            first_runs.setdefault(run["tracker"], run["scores"])
    wanted = {worst["frame"] for scores in first_runs.values() for worst in scores["worst_frames"]}
    images = _images(sequence, wanted) if wanted else {}
    return {
        tracker: [
            (_picture(images[worst["frame"]], worst), _caption(worst))
            for worst in scores["worst_frames"]
            if worst["frame"] in images
        ]
        for tracker, scores in first_runs.items()
        if images
    }


def _images(sequence: Sequence, wanted: set[int]) -> dict[int, Array]:
    """None for tracks that were recorded without images. The runs have given the warnings."""
    images = {}
    with collecting_warnings([]), suppress(ValueError):
        frames = open_source(sequence.path, sequence.topic).undecoded()
        for number, decode in enumerate(islice(frames, max(wanted) + 1)):
            if number in wanted:
                images[number] = decode(number).image
    return images


def _picture(image: Array, worst: Scores) -> str:
    scale = _LONGEST_SIDE / max(image.shape[:2])
    size = [max(1, round(scale * side)) for side in image.shape[1::-1]]
    canvas = as_canvas(cv2.resize(image, size, interpolation=cv2.INTER_AREA))
    for box, colour in ((worst["true_box"], _TRUE_COLOUR), (worst["box"], _REPORTED_COLOUR)):
        if box:
            draw_box(canvas, Box(*np.multiply(scale, box)), colour)
    jpeg = cv2.imencode(".jpg", canvas, [cv2.IMWRITE_JPEG_QUALITY, 75])[1]
    return f"data:image/jpeg;base64,{b64encode(jpeg.tobytes()).decode()}"


def _caption(worst: Scores) -> str:
    return (
        f"frame {worst['frame']}: overlap {worst['overlap']:.2f}, {worst['status'] or 'no track'}"
    )
