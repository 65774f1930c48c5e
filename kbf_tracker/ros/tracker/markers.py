"""Outlines, labels, trails and mixture ellipses at the ends of the camera's rays, for RViz."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.display.overlay import MOST_COMPONENTS, STATUS_COLOURS, caption, place
from kbf_tracker.ros.tracker.object_markers import object_markers
from kbf_tracker.ros.tracker.optics import View

_TRAIL_POINTS = 60
_LINE_WIDTH = 0.003
_TEXT_HEIGHT = 0.03
_DISC_THICKNESS = 0.0005
# Closed outlines of unit size. The square has points along its sides, which a lens bends.
_TURN = np.linspace(0, 2 * np.pi, 33)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)]) / 2
_SQUARE = _CIRCLE / (2 * np.abs(_CIRCLE).max(axis=1, keepdims=True))


class Markers:
    """Remembers what RViz was sent, so as to delete exactly what has gone."""

    def __init__(self) -> None:
        self._shown: set[tuple[str, int]] = set()
        self._trails: dict[int, deque[Point]] = {}
        self._camera: Camera | None = None

    def update(self, view: View) -> MarkerArray:
        kept = self._trails if view.camera == self._camera else {}
        self._trails = {t.id: kept.get(t.id, deque(maxlen=_TRAIL_POINTS)) for t in view.tracks}
        self._camera = view.camera

        flat, solid = [_border(view.camera)], list[Marker]()
        for track in view.tracks:
            flat += self._of_target(track, view.camera)
            flat += _components(track, view.camera)
            if known := view.result.current.get(track.id):
                solid += object_markers(track.id, known, _colour(track))
        shown = {(marker.ns, marker.id) for marker in flat + solid}
        gone, self._shown = sorted(self._shown - shown), shown
        flat += [Marker(ns=name, id=number, action=Marker.DELETE) for name, number in gone]
        for markers, header in ((flat, view.spatial_header), (solid, view.objects_header)):
            for marker in markers:
                marker.header = header
        return MarkerArray(markers=flat + solid)

    def _of_target(self, track: Track, camera: Camera) -> Iterator[Marker]:
        colour = _colour(track)
        outline = place(_CIRCLE if track.is_ellipse else _SQUARE, track.region)
        yield _line("box", track.id, _points(camera, outline), colour)

        x, y = track.region[:2]
        centre, top = _points(camera, np.array([[x, y], [x, track.box.y]]))
        label = Marker(ns="label", id=track.id, type=Marker.TEXT_VIEW_FACING, color=colour)
        # RViz draws a space far too wide.
        label.text, label.scale.z = caption(track).replace(" ", ":"), _TEXT_HEIGHT
        label.pose.position = Point(x=top.x, y=top.y - _TEXT_HEIGHT, z=top.z)
        yield label

        trail = self._trails[track.id]
        # A line needs two points.
        trail.extend([centre] if trail else [centre, centre])
        yield _line("trail", track.id, list(trail), colour)


def _colour(track: Track) -> ColorRGBA:
    blue, green, red = (value / 255 for value in STATUS_COLOURS[track.status])
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _border(camera: Camera) -> Marker:
    outline = (_SQUARE + 0.5) * camera.size
    return _line("border", 0, _points(camera, outline), ColorRGBA(r=0.6, g=0.6, b=0.6, a=1.0))


def _components(track: Track, camera: Camera) -> Iterator[Marker]:
    """Flat discs that reach two standard deviations, more opaque by weight, numbered by rank."""
    shown = track.mixture.heaviest(MOST_COMPONENTS)
    centres = shown.means[:, :2]
    variances, axes = np.linalg.eigh(
        camera.ray_covariances(centres, shown.covariances[:, :2, :2])[:, :2, :2]
    )
    diameters = np.maximum(4 * np.sqrt(np.abs(variances)), _DISC_THICKNESS).tolist()
    for rank, centre in enumerate(_points(camera, centres)):
        disc = Marker(ns="mixture", id=track.id * MOST_COMPONENTS + rank, type=Marker.CYLINDER)
        half_turn = math.atan2(axes[rank, 1, 0], axes[rank, 0, 0]) / 2
        disc.pose.position = centre
        disc.pose.orientation = Quaternion(z=math.sin(half_turn), w=math.cos(half_turn))
        disc.scale = Vector3(x=diameters[rank][0], y=diameters[rank][1], z=_DISC_THICKNESS)
        disc.color = ColorRGBA(r=0.25, g=0.95, b=1.0, a=0.1 + 0.6 * float(shown.weights[rank]))
        yield disc


def _points(camera: Camera, pixels: Array) -> list[Point]:
    return [Point(x=x, y=y, z=z) for x, y, z in (camera.origin + camera.rays(pixels)).tolist()]


def _line(namespace: str, number: int, points: list[Point], colour: ColorRGBA) -> Marker:
    line = Marker(ns=namespace, id=number, type=Marker.LINE_STRIP, points=points, color=colour)
    line.scale.x = _LINE_WIDTH
    return line
