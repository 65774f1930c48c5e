"""Visual tracking with kernel-based Bayesian filtering and its relatives."""

from kbf_tracker.core.association.detection import Detection
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.geometry import Box, Region
from kbf_tracker.core.targets.track import Track
from kbf_tracker.core.tracker import Tracker

__all__ = ["Box", "Detection", "GaussianMixture", "Particles", "Region", "Track", "Tracker"]
