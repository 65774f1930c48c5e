"""Tracks drawn on their frame."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker import Box, Particles, Region, Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.display import hypotheses

Colour = tuple[float, ...]

STATUS_COLOURS = {"tracking": (80, 220, 60), "occluded": (0, 190, 255), "lost": (70, 70, 240)}
BELIEF_COLOUR = 255, 240, 60

_PARTICLE_COLOURS = cv2.applyColorMap(
    np.linspace(90, 255, 256).astype(np.uint8), cv2.COLORMAP_PLASMA
).reshape(-1, 3)
_FONT, _FONT_SCALE = cv2.FONT_HERSHEY_SIMPLEX, 0.45
# Viewers shrink a larger image to about this many pixels, so text grows with it.
_READABLE_WIDTH = 560
# OpenCV draws at fixed-point coordinates with this many fractional bits.
_SHIFT = 4
_FARTHEST = 2**15
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class _Label(NamedTuple):
    text: str
    box: Box
    colour: Colour
    is_below: bool = False


def draw_tracks(frame: Array, tracks: Iterable[Track]) -> Array:
    """A BGR copy of the frame with each track's components, particles, rivals, box and labels."""
    canvas, labels = as_canvas(frame), []
    # In a crowd the surest lies on top, and its labels choose their places first.
    for track in sorted(tracks, key=lambda own: own.confidence):
        colour = STATUS_COLOURS[track.status]
        for _, outline, strength in hypotheses.ellipses(track, canvas.shape[1::-1]):
            shade = tuple((0.35 + 0.65 * strength) * value for value in BELIEF_COLOUR)
            _draw_outline(canvas, outline, shade, 1)
        _draw_particles(canvas, track.particles)
        for box, _, text in hypotheses.rivals(track):
            draw_box(canvas, box, BELIEF_COLOUR, 1)
            labels.append(_Label(text, box, BELIEF_COLOUR))
        if track.is_ellipse:
            _draw_outline(canvas, place(hypotheses.CIRCLE, track.region), colour, 2)
        else:
            draw_box(canvas, track.box, colour)
        if absence := hypotheses.absence(track):
            labels.append(_Label(absence, track.box, colour, is_below=True))
        labels.append(_Label(hypotheses.caption(track), track.box, colour))
    taken: list[Box] = []
    for label in reversed(labels):
        taken.append(_draw_label(canvas, label, taken))
    return canvas


def as_canvas(frame: Array) -> Array:
    """A BGR copy of a BGR or grey frame."""
    return frame.copy() if frame.shape[2:] == (3,) else cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR)


def draw_box(canvas: Array, box: Box, colour: Colour, pens: int = 2) -> None:
    """Draw an upright box in place."""
    _draw_outline(canvas, _SQUARE * box[2:] + box[:2], colour, pens)


def place(shape: Array, region: Region) -> Array:
    """Points (n, 2) of a shape of unit size about the origin, fitted to a region."""
    x, y, width, height, angle = region
    cosine, sine = math.cos(angle), math.sin(angle)
    return (shape * (width, height)) @ np.array([[cosine, sine], [-sine, cosine]]) + (x, y)


def particle_colours(weights: Array) -> Array:
    """uint8 BGR (n, 3), from purple for no weight to yellow for the greatest."""
    return _PARTICLE_COLOURS[(255 * weights / weights.max(initial=1e-300)).astype(int)]


def _pen(canvas: Array) -> int:
    """The width of a thin line, in pixels."""
    return max(1, round(max(canvas.shape[:2]) / 700))


def _draw_outline(canvas: Array, points: Array, colour: Colour, pens: int) -> None:
    fixed = (np.clip(points - 0.5, -_FARTHEST, _FARTHEST) * 2**_SHIFT).astype(np.int32)
    cv2.polylines(canvas, [fixed], True, colour, pens * _pen(canvas), cv2.LINE_AA, _SHIFT)


def _draw_particles(canvas: Array, particles: Particles) -> None:
    """Dots coloured by weight, the heaviest on top."""
    if not len(particles):
        return
    order, side = np.argsort(particles.weights), _pen(canvas) + 1
    colours = particle_colours(particles.weights[order])
    corners = particles.states[order, :2] - (side - 1) / 2
    inside = ((corners >= 0) & (corners <= np.subtract(canvas.shape[1::-1], side))).all(axis=1)
    x, y = corners[inside].astype(int).T[:, :, None]
    down, across = np.divmod(np.arange(side**2), side)
    canvas[y + down, x + across] = colours[inside, None]


def _draw_label(canvas: Array, label: _Label, taken: Sequence[Box]) -> Box:
    """In view, and on the free line that is nearest to its box's edge. Returns its place."""
    text, box, colour, is_below = label
    rows, columns = canvas.shape[:2]
    zoom = max(1.0, columns / _READABLE_WIDTH, rows / _READABLE_WIDTH)
    scale, pen = _FONT_SCALE * zoom, round(zoom)
    (width, height), descent = cv2.getTextSize(text, _FONT, scale, pen)
    width, height = width + 4 * pen, height + descent + 2 * pen
    left = int(max(0, min(box.x - pen, columns - width)))
    wanted = int(min(max(box.y + box.height if is_below else box.y - height, 0), rows - height))
    others = [own for own in taken if own.x - width < left < own.x + own.width]
    tops = [wanted, *(int(own.y) + side * height for own in others for side in (-1, 1))]
    free = [
        top
        for top in tops
        if 0 <= top <= rows - height and all(abs(top - own.y) >= height for own in others)
    ]
    top = min(free, key=lambda own: abs(own - wanted), default=wanted)
    cv2.rectangle(canvas, (left, top), (left + width, top + height), colour, cv2.FILLED)
    origin = (left + 2 * pen, top + height - descent)
    cv2.putText(canvas, text, origin, _FONT, scale, (0, 0, 0), pen, cv2.LINE_AA)
    return Box(left, top, width, height)
