"""One filter and the targets that it follows: usually a single one."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.joint_state import JointState
from kbf_tracker.core.targets.shared_state import SharedState
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track


class Group:
    """Runs the configured filter from a prior for each target."""

    def __init__(self, priors: Mapping[Target, GaussianMixture], config: Config) -> None:
        self.targets = targets = list(priors)
        shared = config.tracker.grouping == "shared"
        self._layout = SharedState(targets) if shared else JointState(targets)
        # A stream of its own, so that what happens to other targets leaves these untouched.
        rng = np.random.default_rng([config.tracker.seed, *(target.id for target in targets)])
        self._filter = config.make_filter(rng)
        self._start(priors)

    def step(self, frame: Array, seconds: float, everyone: Sequence[Target] = ()) -> None:
        """Predict over `seconds`, update with the targets that are seen, and search for the rest.

        `everyone` is all the camera's targets, which must not take each other's places.
        """
        steps = [target.transition(seconds) for target in self.targets]
        prediction = self._filter.predict(self._belief, self._layout.transition(steps))
        seen = self._observe(frame, prediction, seconds, everyone)
        found = []
        for target, own in self._each(self._belief):
            if target not in seen:
                target.coast(own, seconds)
                if target.find(frame, own, everyone):
                    found.append(target)
        if found:
            self._start(self.densities() | {target: target.prior() for target in found})

    def tracks(self) -> list[Track]:
        """The latest report on each target."""
        return [target.report(own) for target, own in self._each(self._belief)]

    def densities(self) -> dict[Target, GaussianMixture]:
        """What is believed of each target, in the form that starts a new group."""
        return {target: own.mixture for target, own in self._each(self._belief)}

    def _start(self, priors: Mapping[Target, GaussianMixture]) -> None:
        self._belief: Belief = self._filter.start(self._layout.prior(list(priors.values())))

    def _observe(
        self, frame: Array, prediction: Belief, seconds: float, everyone: Sequence[Target]
    ) -> list[Target]:
        """Update the belief, and return the targets whose evidence went into it."""
        expected = [target for target in self.targets if target.life_cycle.status != "lost"]
        for target, own in self._each(prediction):
            if target in expected:
                target.look(frame, own, everyone)
        self._belief = self._updated(prediction, expected)
        seen = [
            target
            for target, own in self._each(self._belief)
            if target in expected and target.take(frame, own.estimate, seconds, everyone)
        ]
        if seen != expected:
            self._belief = self._updated(prediction, seen)
        return seen

    def _updated(self, prediction: Belief, seen: list[Target]) -> Belief:
        return (
            self._filter.update(prediction, self._layout.likelihood(seen)) if seen else prediction
        )

    def _each(self, belief: Belief) -> list[tuple[Target, Belief]]:
        return list(zip(self.targets, self._layout.split(belief), strict=True))
