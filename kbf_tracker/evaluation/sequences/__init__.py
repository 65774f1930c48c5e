"""Recordings with their ground truth."""

from kbf_tracker.evaluation.sequences.finding import find_sequences
from kbf_tracker.evaluation.sequences.sequence import Sequence

__all__ = ["Sequence", "find_sequences"]
