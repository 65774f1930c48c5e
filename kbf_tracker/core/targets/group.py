"""One filter and the targets that it follows: usually a single one."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.joint_state import JointState
from kbf_tracker.core.targets.rivals import Rivals
from kbf_tracker.core.targets.shared_state import SharedState
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track

_NO_GUIDE = Guide()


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

    def step(
        self,
        frame: Array,
        seconds: float,
        everyone: Sequence[Target] = (),
        guides: Mapping[int, Guide] | None = None,
    ) -> None:
        """Predict over `seconds`, update with the targets that are seen, and search for the rest.

        `everyone` is all the camera's targets, which must not take each other's places.
        `guides` go by target id.
        """
        situations = {
            target: Situation(
                frame, seconds, _rivals(target, everyone), (guides or {}).get(target.id, _NO_GUIDE)
            )
            for target in self.targets
        }
        steps = [target.transition(situation) for target, situation in situations.items()]
        prediction = self._filter.predict(self._belief, self._layout.transition(steps))
        observed = {
            target: observation
            for target, own in self._each(prediction)
            if (observation := target.observe(own, situations[target]))
        }
        seen = self._update(prediction, observed, situations)
        found = []
        for target, own in self._each(self._belief):
            if target not in seen:
                target.coast(own, situations[target])
            if target.search(observed.get(target), situations[target]):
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

    def _update(
        self,
        prediction: Belief,
        observed: Mapping[Target, Observation],
        situations: Mapping[Target, Situation],
    ) -> dict[Target, Observation]:
        """Update the belief, and return the observations that went into it."""
        self._belief = self._posterior(prediction, observed)
        seen = {
            target: observed[target]
            for target, own in self._each(self._belief)
            if target in observed and target.follow(observed[target], own, situations[target])
        }
        if len(seen) < len(observed):
            self._belief = self._posterior(prediction, seen)
        return seen

    def _posterior(self, prediction: Belief, seen: Mapping[Target, Observation]) -> Belief:
        if not seen:
            return prediction
        return self._filter.update(prediction, self._layout.likelihood(seen))

    def _each(self, belief: Belief) -> list[tuple[Target, Belief]]:
        return list(zip(self.targets, self._layout.split(belief), strict=True))


def _rivals(target: Target, everyone: Sequence[Target]) -> Rivals:
    others = [t for t in everyone if t is not target and t.life_cycle.status == "tracking"]
    poses = np.array([other.pose for other in others]).reshape(-1, 5)
    return Rivals(poses, np.array([other.match for other in others]))
