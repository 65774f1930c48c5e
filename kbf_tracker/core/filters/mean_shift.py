"""Mean shift with scale adaptation.

Comaniciu, Ramesh and Meer's kernel-based object tracking, as section 2.2 of Yao et al. 2012 has it.
"""

import numpy as np

from kbf_tracker.core.arrays import positive_definite
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.filters.climbing import (
    ClimbingSettings,
    climb,
    given_mode,
    growth,
    shifting,
)
from kbf_tracker.core.motion.base import Transition


class MeanShiftFilter(Filter[MixtureBelief]):
    """Climbs from the predicted pose to the nearest mode, and takes that as the pose.

    The method itself has no uncertainty. Ours is that of a Kalman update which takes the mode as
    a measurement, and this update also corrects the hidden dimensions.
    """

    settings_type = ClimbingSettings
    settings: ClimbingSettings
    default_cues = ("histogram",)

    def start(self, prior: GaussianMixture) -> MixtureBelief:
        gaussian = GaussianMixture.single(prior.mean(), positive_definite(prior.covariance()))
        return MixtureBelief(gaussian, gaussian.means[0])

    def predict(self, belief: MixtureBelief, transition: Transition) -> MixtureBelief:
        return self.start(transition.propagate(belief.mixture))

    def update(self, prediction: MixtureBelief, likelihood: Likelihood) -> MixtureBelief:
        likelihood, pose = shifting(likelihood), slice(likelihood.dimension)
        mode = climb(likelihood, prediction.estimate[None, pose], self.settings)[0]
        kalman = given_mode(prediction, likelihood, mode)
        mode += growth(likelihood, mode, self.settings)
        estimate = np.append(mode, kalman.means[0, len(mode) :])
        return MixtureBelief(GaussianMixture.single(estimate, kalman.covariances[0]), estimate)
