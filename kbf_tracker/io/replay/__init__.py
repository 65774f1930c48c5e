"""A recording as the input of the pipeline."""

from kbf_tracker.io.replay.feeder import Replay, Starts

__all__ = ["Replay", "Starts"]
