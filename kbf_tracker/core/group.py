"""One filter and the targets that it follows: usually a single one."""

from collections.abc import Mapping

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.config import Config
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.joint_state import JointState
from kbf_tracker.core.target import Target
from kbf_tracker.core.track import Track


class Group:
    """Runs the configured filter from a prior for each target."""

    def __init__(self, priors: Mapping[Target, GaussianMixture], config: Config) -> None:
        self.targets = targets = list(priors)
        self._config = config
        self._layout = JointState(targets)
        # A stream of its own, so that what happens to other targets leaves these untouched.
        rng = np.random.default_rng([config.tracker.seed, *(target.id for target in targets)])
        self._filter = config.make_filter(rng)
        self._belief = self._filter.start(self._layout.prior(list(priors.values())))

    def step(self, frame: Array, seconds: float) -> None:
        """Predict over `seconds`, and update with the targets that are seen in the frame."""
        transition = self._layout.transition(
            [target.transition(seconds) for target in self.targets]
        )
        prediction = self._filter.predict(self._belief, transition)
        for target, own in self._each(prediction):
            target.look(frame, own)
        self._belief = self._filter.update(prediction, self._layout.likelihood(self.targets))
        for target, own in self._each(self._belief):
            confidence = target.confidence(target.space.full(own.estimate))
            target.life_cycle.record(confidence, seconds, self._config.life_cycle)
        seen = [target for target in self.targets if target.life_cycle.status == "tracking"]
        if not seen:
            self._belief = prediction
        elif len(seen) < len(self.targets):
            self._belief = self._filter.update(prediction, self._layout.likelihood(seen))
        for target, own in self._each(self._belief):
            target.pose = target.space.full(own.estimate)
            if (
                target in seen
                and target.life_cycle.confidence >= self._config.life_cycle.sure_above
            ):
                target.learn(frame)

    def tracks(self) -> list[Track]:
        """The latest report on each target."""
        return [target.report(own) for target, own in self._each(self._belief)]

    def densities(self) -> dict[Target, GaussianMixture]:
        """What is believed of each target, in the form that starts a new group."""
        return {target: own.mixture for target, own in self._each(self._belief)}

    def _each(self, belief: Belief) -> list[tuple[Target, Belief]]:
        return list(zip(self.targets, self._layout.split(belief), strict=True))
