"""One target, apart from the filter that follows it: its appearance and its life cycle."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.config import Config
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import POSE_NAMES, box_of, region_of
from kbf_tracker.core.life_cycle import LifeCycle
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.pose_space import PoseSpace
from kbf_tracker.core.snapshot import Snapshot
from kbf_tracker.core.track import Track

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003


class Target:
    """The target at a full `pose` in `frame`."""

    def __init__(self, target_id: int, frame: Array, pose: Array, config: Config) -> None:
        self.id = target_id
        self.pose = pose
        self.config = config
        self.space = PoseSpace(pose, config.pose_dimension, frame.shape)
        self.cues = config.make_cues(frame, pose)
        self.life_cycle = LifeCycle()
        self._frame_shape: tuple[int, ...] = frame.shape
        self._snapshot = Snapshot(frame, pose)

    @property
    def state_names(self) -> tuple[str, ...]:
        return POSE_NAMES[: self.space.dimension] + self.config.motion.hidden_names

    def prior(self) -> GaussianMixture:
        """A Gaussian over states, at rest at the current pose."""
        noise = self._noise()
        hidden = self.config.motion.hidden_deviations(noise)
        mean = np.append(self.pose[: self.space.dimension], np.zeros(len(hidden)))
        variances = np.append(_MARKING_SECONDS * noise**2, hidden**2)
        return GaussianMixture.single(mean, np.diag(variances + 1e-12))

    def transition(self, seconds: float) -> Transition:
        """This target's motion over a time step."""
        return self.config.motion.transition(seconds, self._noise())

    def look(self, frame: Array, prediction: Belief) -> None:
        """Prepare the cues where the target is predicted."""
        search = Search(self.space.full(prediction.estimate), prediction.mixture.marginal(slice(2)))
        for cue in self.cues:
            cue.prepare(frame, search)

    def confidence(self, pose: Array) -> float:
        """That of the most doubtful cue, in the prepared frame."""
        return min(cue.confidence(pose) for cue in self.cues)

    def learn(self, frame: Array) -> None:
        """Adapt the cues to the current pose."""
        for cue in self.cues:
            cue.learn(frame, self.pose)
        self._snapshot = Snapshot(frame, self.pose)

    def reconfigure(self, config: Config, density: GaussianMixture) -> GaussianMixture:
        """Adopt other parameters. Returns the prior to go on from: `density` if it still fits."""
        if config.cue_settings != self.config.cue_settings:
            self.cues = config.make_cues(self._snapshot.pixels, self._snapshot.pose)
        names, self.config = self.state_names, config
        self.space = PoseSpace(self.pose, config.pose_dimension, self._frame_shape)
        return density if self.state_names == names else self.prior()

    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        """Follow a change of resolution by `factors` (2,), across and down."""
        across, down = np.log(factors)
        growth = [0, 0, (across + down) / 2, across - down, 0]
        self.pose = self.pose * [*factors, 1, 1, 1] + growth
        self._frame_shape = frame_shape
        self.space = PoseSpace(self.pose, self.space.dimension, frame_shape)

    def report(self, belief: Belief) -> Track:
        """The track, given the belief about this target's state."""
        return Track(
            id=self.id,
            status=self.life_cycle.status,
            confidence=self.life_cycle.confidence,
            box=box_of(self.pose),
            region=region_of(self.pose),
            state=belief.estimate,
            state_names=self.state_names,
            covariance=belief.covariance,
            mixture=belief.mixture,
            particles=belief.particles,
        )

    def _noise(self) -> Array:
        return self.config.noise.of(self.pose)[: self.space.dimension]
