"""All the parameters of a tracker: its own, and a group for each filter, cue and motion model."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues import CUES
from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.filters.base import Filter
from kbf_tracker.core.filters.mixture import ObjectMixtureFilter
from kbf_tracker.core.geometry import POSE_DIMENSIONS, POSE_NAMES
from kbf_tracker.core.motion import MOTIONS
from kbf_tracker.core.motion.noise import NoiseSettings
from kbf_tracker.core.networks.loading import load_detector, load_embedder
from kbf_tracker.core.parameters import Parameter, Settings, describe, parameter, unknown_parameter
from kbf_tracker.core.targets.detection_settings import DetectionSettings
from kbf_tracker.core.targets.life_cycle import LifeCycleSettings


@dataclass(frozen=True)
class TrackerSettings(Settings):
    filter: str = parameter("kbf", "The Bayesian filter.", choices=FILTERS)
    seed: int = parameter(0, "The same seed and frames give the same tracks.", low=0, high=2**32)
    cues: tuple[str, ...] = parameter(
        ("auto",),
        "The appearance models, whose likelihoods are multiplied. auto gives the default ones.",
        choices=ChainMap[str, Any](CUES, {"auto": None}),
    )
    motion: str = parameter("constant_velocity", "The process model.", choices=MOTIONS)
    state: str = parameter("box", "What is estimated of each target.", choices=POSE_DIMENSIONS)
    grouping: str = parameter(
        "separate",
        "A filter for each target, one over their joint state, or one mixture that they share.",
        choices=("separate", "joint", "shared"),
    )
    effort: float = parameter(
        2.0,
        "Bounds the work of the cues and the networks, by their nominal costs and the stamps.",
        unit="cores",
        low=0.01,
        high=1000,
    )
    embedding_model: str = parameter(
        "", "The ONNX file that recognises people, as a path or in network.folder; empty for none."
    )


def _groups() -> dict[str, type[Settings]]:
    parts: dict[str, Any] = {**FILTERS, **CUES, **MOTIONS}
    groups = {"": TrackerSettings, "noise.": NoiseSettings, "life_cycle.": LifeCycleSettings}
    groups["detection_"] = DetectionSettings
    return groups | {f"{name}.": part.settings_type for name, part in parts.items()}


def declared_parameters() -> dict[str, Parameter]:
    """Every parameter of a tracker, by its dotted name."""
    return {
        name: declared
        for prefix, settings in _groups().items()
        for name, declared in describe(settings, prefix).items()
    }


class Config:
    """A valid choice of all parameters, and the parts that it selects."""

    def __init__(self, chosen: Mapping[str, Any]) -> None:
        declared = declared_parameters()
        self.values = {name: item.default for name, item in declared.items()}
        for name, value in chosen.items():
            if name not in declared:
                raise unknown_parameter(name, declared)
            self.values[name] = declared[name].coerce(value)
        self._settings: dict[str, Any] = {
            prefix: kind(**{name: self.values[prefix + name] for name in describe(kind)})
            for prefix, kind in _groups().items()
        }
        self.tracker: TrackerSettings = self._settings[""]
        if self.tracker.grouping == "shared" and self.tracker.filter != "mixture":
            raise ValueError(
                f"grouping 'shared' cannot work with filter '{self.tracker.filter}': "
                "set filter to mixture, or grouping to separate or joint"
            )
        self.noise: NoiseSettings = self._settings["noise."]
        self.life_cycle: LifeCycleSettings = self._settings["life_cycle."]
        self.detection: DetectionSettings = self._settings["detection_"]
        self.pose_dimension = POSE_DIMENSIONS[self.tracker.state]
        self.motion = MOTIONS[self.tracker.motion](self._settings[f"{self.tracker.motion}."])
        self.cue_settings = {name: self._settings[f"{name}."] for name in self._cue_names()}
        for name, settings in self.cue_settings.items():
            CUES[name].load(settings)
        runtime, embedding_model = self._settings["network."].runtime, self.tracker.embedding_model
        self.embedder = load_embedder(embedding_model, runtime)
        self.embedding_name = PurePath(embedding_model).name
        self.detector = load_detector(self.detection.model, runtime, self.detection.names)
        if self.detector:
            self.detector.numbers_of(self.detection.classes)

    @property
    def state_names(self) -> tuple[str, ...]:
        return POSE_NAMES[: self.pose_dimension] + self.motion.hidden_names

    def make_filter(self, rng: np.random.Generator) -> Filter[Any]:
        """The chosen filter."""
        shared = self.tracker.grouping == "shared"
        kind = ObjectMixtureFilter if shared else FILTERS[self.tracker.filter]
        return kind(self._settings[f"{self.tracker.filter}."], rng)

    def make_cues(self, frame: Array, pose: Array) -> list[Cue]:
        """The chosen cues, for a target at a full pose."""
        return [CUES[name](settings, frame, pose) for name, settings in self.cue_settings.items()]

    def _cue_names(self) -> list[str]:
        chosen = FILTERS[self.tracker.filter]
        return [
            name
            for given in self.tracker.cues or ("auto",)
            for name in (chosen.default_cues if given == "auto" else [given])
        ]
