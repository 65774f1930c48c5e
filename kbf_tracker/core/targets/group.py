"""One filter and the targets that it follows: usually a single one."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Update
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.joint_state import JointState
from kbf_tracker.core.targets.shared_state import SharedState
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track

Observed = Mapping[Target, Observation]
Situations = Mapping[Target, Situation]


class Group:
    """Runs the configured filter from a prior for each target."""

    def __init__(self, priors: Mapping[Target, GaussianMixture], config: Config) -> None:
        self.targets = targets = list(priors)
        shared = config.tracker.grouping == "shared"
        self._layout = SharedState(targets) if shared else JointState(targets)
        # A stream of its own, so that what happens to other targets leaves these untouched.
        rng = np.random.default_rng([config.tracker.seed, *(target.id for target in targets)])
        self._filter = config.make_filter(rng)
        self._belief: Belief
        self._start(priors)

    def predict(self, situations: Situations) -> Belief:
        """The belief as it stands before the frame is seen."""
        steps = [target.transition(situations[target]) for target in self.targets]
        return self._filter.predict(self._belief, self._layout.transition(steps))

    def update_by(self, prediction: Belief, observed: Observed) -> Update | None:
        """What the filter has to do, if any of its targets is among the observed."""
        seen = {target: observed[target] for target in self.targets if target in observed}
        return Update(self._filter, prediction, self._layout.likelihood(seen)) if seen else None

    def follow(
        self, prediction: Belief, posterior: Belief, observed: Observed, situations: Situations
    ) -> None:
        """Adopt the posterior, but without the observations that their targets turn down."""
        tried = [(target, own) for target, own in self.split(posterior) if target in observed]
        seen = {
            target: observed[target]
            for target, own in tried
            if target.follow(observed[target], own, situations[target])
        }
        is_whole = len(seen) == len(tried)
        self._belief = posterior if is_whole else posteriors([self], [prediction], seen)[0]
        for target, own in self.split(self._belief):
            if target not in seen:
                target.coast(own, situations[target])

    def search(self, observed: Observed, situations: Situations) -> bool:
        """Let each target try another place. Returns whether any has moved to one."""
        found = [t for t in self.targets if t.search(observed.get(t), situations[t])]
        if found:
            self._start(self.densities() | {target: target.prior() for target in found})
        return bool(found)

    def tracks(self) -> list[Track]:
        """The latest report on each target."""
        return [target.report(own) for target, own in self.split(self._belief)]

    def densities(self) -> dict[Target, GaussianMixture]:
        """What is believed of each target, in the form that starts a new group."""
        return {target: own.mixture for target, own in self.split(self._belief)}

    def split(self, belief: Belief) -> list[tuple[Target, Belief]]:
        """Each target, with its part of one of this group's beliefs."""
        return list(zip(self.targets, self._layout.split(belief), strict=True))

    def _start(self, priors: Mapping[Target, GaussianMixture]) -> None:
        self._belief = self._filter.start(self._layout.prior(list(priors.values())))


def posteriors(
    groups: Sequence[Group], predictions: Sequence[Belief], observed: Observed
) -> list[Belief]:
    """Of groups with one configuration. One whose targets are all unseen keeps its prediction."""
    pairs = zip(groups, predictions, strict=True)
    updates = [group.update_by(prediction, observed) for group, prediction in pairs]
    due = [update for update in updates if update]
    done = iter(due[0].filter.update_all(due) if due else ())
    return [next(done) if update else own for update, own in zip(updates, predictions, strict=True)]
