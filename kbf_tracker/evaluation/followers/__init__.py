"""Whatever gets scored: our tracker, OpenCV's as baselines, and tracks that were recorded."""

from kbf_tracker.evaluation.followers.baselines import BASELINES, Baseline, baseline_factory
from kbf_tracker.evaluation.followers.ours import OurFollower

__all__ = ["BASELINES", "Baseline", "OurFollower", "baseline_factory"]
