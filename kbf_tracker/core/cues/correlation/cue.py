"""Scores poses by correlation filters that are learned online."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.batches import in_batches
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.cues.correlation.centres import Centres, glance, scan
from kbf_tracker.core.cues.correlation.closeup import Closeup
from kbf_tracker.core.cues.correlation.features import CELL, build_tables
from kbf_tracker.core.cues.correlation.flow import growths
from kbf_tracker.core.cues.correlation.framing import CLOSE, WIDE, Framing
from kbf_tracker.core.cues.correlation.position_filter import PositionFilter, Surroundings
from kbf_tracker.core.cues.correlation.responses import Responses, Shape
from kbf_tracker.core.cues.correlation.shape_filter import ShapeFilter
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.parameters import Settings, parameter

# The numbers here are tuned.
# Of so many routine frames, one is scanned and learned, and one has its shape measured.
_SCAN_PERIOD = 2
_SHAPE_PERIOD = 2
# A glance will do if the likely centres span at most so many sizes, and it finds this good a match.
_CALM = 2.0
_GOOD_GLANCE = 0.7
_SHAPE_RATE = 0.05
# The shape's patches show the target only if they were taken this near to it, in sizes.
_NEAR = 0.15
# No later frame matches as well as the one that was learned, so the typical match starts lower.
_FIRST_MATCH = 0.8
# The estimate lags behind a change of shape, and learning at it would teach the lag. So the shape
# filter learns this far from the estimate towards the shape that it measured.
_OWN_SHAPE = 0.55
# Larger batches no longer fit in the processor's cache.
_BATCH = 8


@dataclass(frozen=True)
class CorrelationSettings(Settings):
    sharpness: float = parameter(15.0, "Log-likelihood of a typical match.", low=0.1, high=1000)
    inertia: float = parameter(
        12.0, "Weight of the past against one frame in learning.", low=1, high=1e6
    )
    anchored: bool = parameter(True, "Keep to its own centre; false lets other cues move it.")
    flow_gain: float = parameter(
        1.25, "Factor on the growth that optical flow measures.", low=0, high=3
    )


class CorrelationCue(Cue):
    """The sum of a match for the centre and, taken at the likeliest centre, one for the shape.

    To save time, most routine frames get only a glance, and learn nothing of the surroundings.
    """

    settings_type = CorrelationSettings
    settings: CorrelationSettings

    def __init__(self, settings: CorrelationSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self.framing = Framing(pose)
        seen = Surroundings.of(self.framing.window(frame, pose, WIDE))
        self.position = PositionFilter.of(seen, self.framing.target_cells)
        self.closeup = Closeup.of(self.framing.window(frame, pose, CLOSE), pose)
        self.shape = ShapeFilter(self.closeup.window, pose)
        self.typical = TypicalScore(_FIRST_MATCH * float(self.position.response(seen).max()))
        # In frames since each filter last learned, as of the next frame.
        self.position_age = self.shape_age = 1

    @classmethod
    def load(cls, settings: CorrelationSettings) -> None:
        build_tables()

    def prepare(self, frame: Array, search: Search) -> Responses:
        return self.prepare_all([self], frame, [search])[0]

    @classmethod
    def prepare_all(
        cls, cues: Sequence[CorrelationCue], frame: Array, searches: Sequence[Search]
    ) -> list[Responses]:
        tasks = [_Task(cue, frame, search) for cue, search in zip(cues, searches, strict=True)]
        glances = in_batches(_glances, tasks, lambda task: task.may_glance, _BATCH)
        found = [task.probed(centres) for task, centres in zip(tasks, glances, strict=True)]
        shapes = in_batches(_shapes, found, lambda own: own.task.shape_axes, _BATCH)
        return [
            Responses(centres, probe, shape, cue.settings.sharpness, cue.typical, search.is_routine)
            for ((cue, _, search), centres, probe), shape in zip(found, shapes, strict=True)
        ]

    def adapted(self, evidence: Responses, frame: Array, pose: Array) -> CorrelationCue:
        cue, window, seen = copy(self), evidence.centres.window, evidence.centres.surroundings
        cue.typical = self.typical.including(evidence.match_at(pose))
        cue.position_age, cue.shape_age, cue.growth = self.position_age + 1, self.shape_age + 1, 0.0
        change = pose - evidence.probe
        is_near = math.hypot(*change[:2]) < _NEAR * math.exp(pose[LOG_SIZE])
        if is_near and not self.settings.anchored:
            cue.position = self.position.recentred(window.inverse_axes @ change[:2] / CELL)
        if seen and (self.position_age >= _SCAN_PERIOD or not evidence.is_routine):
            offset = window.locate(pose[:2]) / CELL - WIDE / 2
            cue.position = cue.position.adapted(seen, offset, self.settings.inertia)
            cue.position_age = 1
        if shape := evidence.shape:
            cue.closeup, cue.shape_age = Closeup.of(shape.closeup.window, pose), 1
            if is_near:
                own = change[LOG_SIZE:] * (1 - _OWN_SHAPE)
                own[: len(shape.response)] += _OWN_SHAPE * shape.best_change
                cue.shape = self.shape.adapted(shape.spectrum, own, _SHAPE_RATE)
                cue.growth = shape.growth
        return cue


class _Task(NamedTuple):
    """One target's part in a frame."""

    cue: CorrelationCue
    frame: Array
    search: Search

    @property
    def may_glance(self) -> bool:
        cue, _, search = self
        return search.is_routine and cue.position_age < _SCAN_PERIOD and search.span < _CALM

    @property
    def shape_axes(self) -> int:
        """How many axes of the shape to measure in this frame."""
        is_due = self.cue.shape_age >= _SHAPE_PERIOD or not self.search.is_routine
        return self.search.dimension - LOG_SIZE if is_due else 0

    def probed(self, centres: Centres | None) -> _Found:
        """With the centres of a glance or, if that found nothing good, those of a scan."""
        cue, frame, search = self
        probe = search.pose.copy()
        if centres is None or centres.heights[0] < _GOOD_GLANCE * cue.typical.value:
            # Between the hypotheses, the window covers the most of them.
            probe[:2] = search.centres.mean()
            centres = scan(cue.position, cue.framing.window(frame, probe, WIDE))
        best = 0
        if len(centres.heights) > 1:
            scores = cue.settings.sharpness / cue.typical.value * centres.heights
            best = (scores + search.centres.log_density(centres.places)).argmax().item()
        probe[:2] = centres.places[best]
        return _Found(self, centres, probe)


class _Found(NamedTuple):
    task: _Task
    centres: Centres
    probe: Array

    def closeup(self) -> Closeup:
        (cue, frame, _), centres, probe = self
        window = cue.framing.window(frame, probe, CLOSE) if centres.surroundings else centres.window
        return Closeup.of(window, probe)


def _glances(tasks: list[_Task]) -> list[Centres | None]:
    if not tasks[0].may_glance:
        return [None] * len(tasks)
    windows = [cue.framing.window(frame, search.pose, CLOSE) for cue, frame, search in tasks]
    return glance([task.cue.position for task in tasks], windows)


def _shapes(found: list[_Found]) -> list[Shape | None]:
    if not (axes := found[0].task.shape_axes):
        return [None] * len(found)
    cues, closeups = [own.task.cue for own in found], [own.closeup() for own in found]
    pairs = zip(cues, closeups, strict=True)
    spectra = [cue.shape.spectrum(closeup.window, closeup.pose, axes) for cue, closeup in pairs]
    gain, earlier = cues[0].settings.flow_gain, [cue.closeup for cue in cues]
    grown = (gain * growths(earlier, closeups)).tolist()
    return [
        Shape(closeup, spectrum, cue.shape.response(spectrum), growth)
        for cue, closeup, spectrum, growth in zip(cues, closeups, spectra, grown, strict=True)
    ]
