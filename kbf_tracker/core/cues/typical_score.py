"""Confidence as a score's share of what the same target usually scores."""

_RATE = 0.05
_LEAST = 1e-3
# A third of the usual score still counts as seen, which is a confidence of a half.
_POWER = 2 / 3


class TypicalScore:
    """The running mean `value` of the scores of sure frames."""

    def __init__(self, first: float) -> None:
        self.value = max(first, _LEAST)

    def confidence(self, score: float) -> float:
        """From 0 to 1."""
        return min(max(float(score) / self.value, 0.0), 1.0) ** _POWER

    def learn(self, score: float) -> None:
        """Account for one more sure frame."""
        self.value += _RATE * (max(float(score), _LEAST) - self.value)
