"""Runs of one contender on one sequence with one seed, here or on a cluster."""

from kbf_tracker.evaluation.runs.run import Conditions, Contender, Outcome, Run

__all__ = ["Conditions", "Contender", "Outcome", "Run"]
