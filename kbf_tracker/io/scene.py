"""The import path under which the generated scene was released."""

from kbf_tracker.evaluation.scene import Scene

__all__ = ["Scene"]
