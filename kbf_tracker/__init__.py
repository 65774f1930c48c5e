"""Visual tracking with kernel-based Bayesian filtering and its relatives."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Box",
    "Detection",
    "GaussianMixture",
    "Particles",
    "Region",
    "Track",
    "Tracker",
    "load_targets",
    "save_targets",
]

if TYPE_CHECKING:
    from kbf_tracker.core.association.detection import Detection
    from kbf_tracker.core.density.mixture import GaussianMixture
    from kbf_tracker.core.density.particles import Particles
    from kbf_tracker.core.geometry import Box, Region
    from kbf_tracker.core.targets.track import Track
    from kbf_tracker.core.tracker import Tracker
    from kbf_tracker.io.results.target_file import load_targets, save_targets
else:
    # NumPy, SciPy and OpenCV load on first use, so that a command can first take over Ctrl-C.
    _MODULES = {
        "Box": "core.geometry",
        "Detection": "core.association.detection",
        "GaussianMixture": "core.density.mixture",
        "Particles": "core.density.particles",
        "Region": "core.geometry",
        "Track": "core.targets.track",
        "Tracker": "core.tracker",
        "load_targets": "io.results.target_file",
        "save_targets": "io.results.target_file",
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
