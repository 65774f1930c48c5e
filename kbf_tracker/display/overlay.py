"""Tracks drawn on their frame."""

import math
from collections.abc import Iterable

import cv2
import numpy as np

from kbf_tracker import Box, GaussianMixture, Particles, Region, Track
from kbf_tracker.core.arrays import Array

Colour = tuple[int, int, int]

STATUS_COLOURS = {"tracking": (80, 220, 60), "occluded": (0, 190, 255), "lost": (70, 70, 240)}
MOST_COMPONENTS = 16
_NOTABLE = 0.1

_COMPONENT_COLOUR = np.array([255, 240, 60])
_PARTICLE_COLOURS = cv2.applyColorMap(
    np.linspace(90, 255, 256).astype(np.uint8), cv2.COLORMAP_PLASMA
).reshape(-1, 3)
_FONT = cv2.FONT_HERSHEY_SIMPLEX
# OpenCV draws at fixed-point coordinates with this many fractional bits.
_SHIFT = 4
_FARTHEST = 2**15
_ANGLES = np.linspace(0, 2 * np.pi, 40, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def draw_tracks(frame: Array, tracks: Iterable[Track]) -> Array:
    """A BGR copy of the frame with each track's particles, components, outline and label."""
    canvas = as_canvas(frame)
    for track in tracks:
        colour = STATUS_COLOURS[track.status]
        _draw_particles(canvas, track.particles)
        _draw_components(canvas, track.mixture)
        _draw_rivals(canvas, track)
        if track.is_ellipse:
            _draw_outline(canvas, place(_CIRCLE / 2, track.region), colour, 2)
        else:
            draw_box(canvas, track.box, colour)
        _draw_label(canvas, caption(track), track.box, colour)
    return canvas


def caption(track: Track) -> str:
    """The id and the status, then a detector's class and score, as in "3 tracking cup 0.91"."""
    score = "" if track.score is None else f"{track.score:.2f}"
    return " ".join(filter(None, [str(track.id), track.status, track.label, score]))


def as_canvas(frame: Array) -> Array:
    """A BGR copy of a BGR or grey frame."""
    return frame.copy() if frame.shape[2:] == (3,) else cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR)


def draw_box(canvas: Array, box: Box, colour: Colour) -> None:
    """Draw an upright box in place."""
    _draw_outline(canvas, _SQUARE * box[2:] + box[:2], colour, 2)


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
    return max(1, round(canvas.shape[0] / 600))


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


def _draw_components(canvas: Array, mixture: GaussianMixture) -> None:
    """Two-sigma ellipses of the centre, brighter by weight."""
    shown = mixture.heaviest(MOST_COMPONENTS)
    variances, axes = np.linalg.eigh(shown.covariances[:, :2, :2])
    radii = 2 * np.sqrt(np.abs(variances))
    for index in reversed(range(len(shown))):
        outline = (_CIRCLE * radii[index]) @ axes[index].T + shown.means[index, :2]
        brightness = 0.35 + 0.65 * shown.weights[index] / shown.weights[0]
        _draw_outline(canvas, outline, tuple((brightness * _COMPONENT_COLOUR).tolist()), 1)


def _draw_rivals(canvas: Array, track: Track) -> None:
    """Above each notable component that lies outside the box, its weight."""
    mixture, (left, top, width, height) = track.mixture, track.box
    for index in np.flatnonzero(mixture.weights >= _NOTABLE):
        x, y = mixture.means[index, :2]
        if not (left <= x <= left + width and top <= y <= top + height):
            above = Box(x, y - 2 * math.sqrt(mixture.covariances[index, 1, 1]), 0, 0)
            text = f"{track.id}? {mixture.weights[index]:.0%}"
            _draw_label(canvas, text, above, _COMPONENT_COLOUR.tolist())


def _draw_label(canvas: Array, text: str, box: Box, colour: Colour) -> None:
    """Above the box, but always in view."""
    pen = _pen(canvas)
    (width, height), descent = cv2.getTextSize(text, _FONT, 0.45 * pen, pen)
    width, height = width + 4 * pen, height + descent + 2 * pen
    left = int(max(0, min(box.x - pen, canvas.shape[1] - width)))
    top = int(max(0, min(box.y, canvas.shape[0]) - height))
    cv2.rectangle(canvas, (left, top), (left + width, top + height), colour, cv2.FILLED)
    origin = (left + 2 * pen, top + height - descent)
    cv2.putText(canvas, text, origin, _FONT, 0.45 * pen, (0, 0, 0), pen, cv2.LINE_AA)
