"""Confidence as a score's share of what the same target usually scores."""

from __future__ import annotations

# Tuned. A third of the usual score still counts as seen, which is a confidence of a half.
_RATE = 0.05
_POWER = 2 / 3
_LEAST = 1e-3


class TypicalScore:
    """The running mean `value` of the scores of the frames that were learned."""

    def __init__(self, value: float) -> None:
        self.value = max(value, _LEAST)

    def confidence(self, score: float) -> float:
        """From 0 to 1."""
        return min(max(float(score) / self.value, 0.0), 1.0) ** _POWER

    def including(self, score: float) -> TypicalScore:
        """The mean with one more frame."""
        return TypicalScore(self.value + _RATE * (max(float(score), _LEAST) - self.value))
