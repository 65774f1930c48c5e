"""Mean shift with scale adaptation.

Comaniciu, Ramesh and Meer's kernel-based object tracking, as section 2.2 of Yao et al. 2012 has it.
"""

import numpy as np

from kbf_tracker.core.arrays import positive_definite
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.ascent import Ascent
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.filters.climbing import (
    ClimbingSettings,
    ShiftingLikelihood,
    climb,
    given_mode,
    growth,
    shifting,
)
from kbf_tracker.core.motion.base import Transition


class MeanShiftFilter(Filter[MixtureBelief]):
    """Climbs from the predicted pose to the nearest mode, and takes that as the pose.

    The method itself has no uncertainty. Ours comes from the curvature at the mode, and the hidden
    dimensions follow the pose as in a Kalman update.
    """

    settings_type = ClimbingSettings
    settings: ClimbingSettings

    def start(self, prior: GaussianMixture) -> MixtureBelief:
        gaussian = GaussianMixture.single(prior.mean(), positive_definite(prior.covariance()))
        return MixtureBelief(gaussian, gaussian.means[0])

    def predict(self, belief: MixtureBelief, transition: Transition) -> MixtureBelief:
        return self.start(transition.propagate(belief.mixture))

    def update(self, prediction: MixtureBelief, likelihood: Likelihood) -> MixtureBelief:
        if histogram := shifting(likelihood):
            return self._climb_histogram(prediction, histogram)
        ascent = Ascent(prediction.mixture, likelihood)
        starts = (ascent.peaks or prediction.mixture).means[:, : likelihood.dimension]
        poses, variances = ascent.climb(starts, self.settings.steps)
        best = ascent.log_density(poses).argmax()
        return self.start(ascent.states_at(poses[None, best], variances[best]).as_mixture())

    def _climb_histogram(
        self, prediction: MixtureBelief, likelihood: ShiftingLikelihood
    ) -> MixtureBelief:
        """The paper's method, which moves the centre and then tries other sizes."""
        pose = slice(likelihood.dimension)
        mode = climb(likelihood, prediction.estimate[None, pose], self.settings)[0]
        kalman = given_mode(prediction, likelihood, mode)
        mode += growth(likelihood, mode, self.settings)
        estimate = np.append(mode, kalman.means[0, len(mode) :])
        return MixtureBelief(GaussianMixture.single(estimate, kalman.covariances[0]), estimate)
