"""Shares out the `effort`. It goes by stamps and nominal costs, so a replay chooses alike."""

from typing import Literal

from kbf_tracker.core.targets.config import Config

Job = Literal["cues", "detector", "embedder"]

# Seconds for one pass, as measured on one core of a server.
_COSTS: dict[Job, float] = {"cues": 0.0045, "detector": 0.017, "embedder": 0.01}
# Tuned: the networks' shares. The cues get the rest.
_SHARES: dict[Job, float] = {"detector": 0.5, "embedder": 0.28}
# Tuned: the passes that can be saved up, beyond a frame's own.
_RESERVES: dict[Job, float] = {"cues": 3, "detector": 1, "embedder": 3}


class Budget:
    """How many passes of each job are paid for. `rates` are those that a second earns."""

    def __init__(self) -> None:
        self._passes = dict(_RESERVES)
        self.rates: dict[Job, float] = {}

    def earn(self, seconds: float, config: Config) -> None:
        """For a frame that came `seconds` after the last."""
        runs = {"detector": config.detector, "embedder": config.embedder}
        shares = {job: share for job, share in _SHARES.items() if runs[job]}
        shares["cues"] = 1 - sum(shares.values())
        for job, share in shares.items():
            self.rates[job] = share * config.tracker.effort / _COSTS[job]
            self._passes[job] = min(self._passes[job], _RESERVES[job]) + self.rates[job] * seconds

    def allows(self, job: Job) -> int:
        """The number of passes."""
        return max(int(self._passes[job]), 0)

    def spend(self, job: Job, passes: int) -> None:
        self._passes[job] -= passes
