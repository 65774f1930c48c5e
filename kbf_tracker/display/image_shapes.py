"""What the overlay shows, as shapes on RViz's picture."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.display import hypotheses
from kbf_tracker.display.hypotheses import CIRCLE, MOST_COMPONENTS
from kbf_tracker.display.overlay import BELIEF_COLOUR, STATUS_COLOURS, Colour, place
from kbf_tracker.display.screen import Screen
from kbf_tracker.display.shapes import Kind, Shape, line, words

_TRAIL_POINTS = 60
_THICK, _THIN, _TEXT_HEIGHT = 0.004, 0.002, 0.035
# The picture would cut into text that turns to face the viewer, so that stands in front of it.
# It moves by this share towards where the camera's view looks from, and so seems not to move.
_TEXT_LIFT, _VIEWER = 0.07, np.array([-1.3, 0, 0])
_GREY = 150, 150, 150
# It has points along its sides, which a lens bends.
_SQUARE = CIRCLE / (2 * np.abs(CIRCLE).max(axis=1, keepdims=True))
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class ImageShapes:
    """For one screen. It remembers where the targets have been seen on it."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self._trails: dict[int, deque[tuple[float, ...]]] = {}

    def update(self, tracks: Sequence[Track]) -> list[Shape]:
        """In the camera's optical frame."""
        self._trails = {t.id: self._trails.get(t.id, deque(maxlen=_TRAIL_POINTS)) for t in tracks}
        shapes = [*self._camera()]
        for track in tracks:
            shapes += [*self._estimate(track), *self._belief(track)]
        return shapes

    def _camera(self) -> Iterator[Shape]:
        camera = self.screen.camera
        yield line("border", 0, self.screen.points((_SQUARE + 0.5) * camera.size), _GREY, _THICK)
        corners = self.screen.points(_CORNERS * camera.size)
        edges = np.stack(np.broadcast_arrays(camera.origin, corners), axis=1).reshape(-1, 3)
        yield Shape("camera", 0, Kind.LINE_LIST, _GREY, (_THICK, 0.0, 0.0), edges)

    def _estimate(self, track: Track) -> Iterator[Shape]:
        colour, box, (x, y) = STATUS_COLOURS[track.status], track.box, track.region[:2]
        outline = place(CIRCLE if track.is_ellipse else _SQUARE, track.region)
        yield line("box", track.id, self._within(outline), colour, _THICK)
        yield self._text("label", track.id, hypotheses.caption(track), (x, box.y), colour, -1)
        if absence := hypotheses.absence(track):
            yield self._text("absence", track.id, absence, (x, box.y + box.height), colour, 1)
        trail = self._trails[track.id]
        if track.status == "tracking":
            trail.append((x, y))
        if trail:
            yield line("trail", track.id, self._within(np.array(trail)), colour, _THIN)

    def _belief(self, track: Track) -> Iterator[Shape]:
        first = track.id * MOST_COMPONENTS
        for rank, outline, strength in hypotheses.ellipses(track, self.screen.camera.size):
            ellipse = line("mixture", first + rank, self._within(outline), BELIEF_COLOUR, _THIN)
            yield ellipse._replace(opacity=0.3 + 0.7 * strength)
        for number, (box, _, text) in enumerate(hypotheses.rivals(track)[:MOST_COMPONENTS], first):
            outline = (_SQUARE + 0.5) * box[2:] + box[:2]
            yield line("rival", number, self._within(outline), BELIEF_COLOUR, _THIN)
            top = box.x + box.width / 2, box.y
            yield self._text("rival_weight", number, text, top, BELIEF_COLOUR, -1)

    def _within(self, pixels: Array) -> Array:
        """What has left the image stays at its border."""
        return self.screen.points(np.clip(pixels, 0, self.screen.camera.size))

    def _text(
        self, name: str, number: int, text: str, pixel: Sequence[float], colour: Colour, down: int
    ) -> Shape:
        (point,) = self._within(np.array([pixel]))
        point[1] += 0.8 * down * _TEXT_HEIGHT
        point += _TEXT_LIFT * (self.screen.pose.apply(_VIEWER) - point)
        return words(name, number, text, point, colour, _TEXT_HEIGHT)
