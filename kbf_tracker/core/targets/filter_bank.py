"""The filters of a camera: one for each hypothesis, or one that several targets share."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.filters.base import Update
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.joint_state import JointState
from kbf_tracker.core.targets.shared_state import SharedState

Members = tuple[Hypothesis, ...]
Observed = Mapping[Hypothesis, Observation]


class Group:
    """The configured filter over some hypotheses, started from what is believed of each."""

    def __init__(self, members: Members, rng: np.random.Generator) -> None:
        config = members[0].config
        layout = SharedState if config.tracker.grouping == "shared" else JointState
        self.members, self._layout, self._filter = members, layout(members), config.make_filter(rng)
        self._adopt(self._filter.start(self._layout.prior([own.belief.mixture for own in members])))

    @property
    def is_current(self) -> bool:
        """Whether nothing else has changed what is believed of its members."""
        return all(own.belief is part for own, part in zip(self.members, self._parts, strict=True))

    def predict(self, steps: Mapping[Hypothesis, Transition]) -> None:
        step = self._layout.transition([steps[own] for own in self.members])
        self._adopt(self._filter.predict(self._belief, step))

    def update_by(self, observed: Observed) -> Update | None:
        """What the filter has to do, if any of its members is among the observed."""
        seen = {own: observed[own] for own in self.members if own in observed}
        return Update(self._filter, self._belief, self._layout.likelihood(seen)) if seen else None

    def follow(
        self, posterior: Belief, observed: Observed, accepts: Callable[[Hypothesis, Belief], bool]
    ) -> None:
        """Adopt the posterior, but without the observations of the members that turn it down."""
        parts = dict(zip(self.members, self._layout.split(posterior), strict=True))
        seen = {own: observed[own] for own, part in parts.items() if accepts(own, part)}
        if len(seen) == len(parts):
            self._adopt(posterior)
        elif update := self.update_by(seen):
            self._adopt(self._filter.update(self._belief, update.likelihood))

    def _adopt(self, belief: Belief) -> None:
        self._belief, self._parts = belief, self._layout.split(belief)
        for member, part in zip(self.members, self._parts, strict=True):
            member.belief = part


def update_groups(
    groups: Sequence[Group], observed: Observed, accepts: Callable[[Hypothesis, Belief], bool]
) -> None:
    """Update predicted groups of one configuration in one batch, if their members are observed."""
    updates = {group: update for group in groups if (update := group.update_by(observed))}
    listed = list(updates.values())
    posteriors = listed[0].filter.update_all(listed) if listed else []
    for group, posterior in zip(updates, posteriors, strict=True):
        group.follow(posterior, observed, accepts)
