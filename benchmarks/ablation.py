"""What the filter, each cue and the life cycle add to the default tracker's accuracy."""

from collections import defaultdict

import numpy as np
from public_data import load, parse_arguments, run

from kbf_tracker import GaussianMixture, Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.filters.base import Filter
from kbf_tracker.evaluation import metrics

ALWAYS_SURE = {"life_cycle.seen_above": 0, "life_cycle.sure_above": 0}
VARIANTS = {
    "default": {},
    "peak only": {"filter": "peak"},
    "maximum only": {"filter": "maximum"},
    "correlation alone": {"cues": ["correlation"]},
    "contrast alone": {"cues": ["contrast"]},
    "no life cycle": ALWAYS_SURE,
}


class PeakPicker(Filter):
    """Goes to the cues' best peak, whatever was predicted. It never gains a velocity."""

    extra_samples = 0

    def start(self, prior):
        return MixtureBelief(prior, prior.mean())

    def predict(self, belief, transition):
        widened = belief.covariance + transition.noise
        return self.start(GaussianMixture.single(belief.estimate, widened))

    def update(self, prediction, likelihood):
        peaks = likelihood.peaks()
        poses = np.concatenate([peaks.means, peaks.sample(self.extra_samples, self.rng)])
        state = prediction.estimate.copy()
        state[: likelihood.dimension] = poses[likelihood(poses).argmax()]
        return self.start(GaussianMixture.single(state, 1e-6 * np.eye(len(state))))


class MaximumPicker(PeakPicker):
    """Looks around the peaks for the maximum of all cues together."""

    extra_samples = 500


def accuracy(tracks, truth):
    boxes = np.array([track.box for track in tracks])
    precisions = metrics.precision_curve(metrics.centre_error(boxes, truth))
    auc = metrics.success_curve(metrics.overlap(boxes, truth)).mean()
    return auc, precisions[metrics.PRECISION_PIXELS]


def main():
    arguments = parse_arguments(__doc__)
    FILTERS.update(peak=PeakPicker, maximum=MaximumPicker)
    scores = defaultdict(list)
    for _, images, truth in load(arguments.sequences):
        for name, parameters in VARIANTS.items():
            for seed in range(arguments.seeds):
                tracks = run(Tracker(seed=seed, parameters=parameters), images, truth[0])
                scores[name].append(accuracy(tracks, truth))
    rows = [[name, *(f"{mean:.3f}" for mean in np.mean(own, 0))] for name, own in scores.items()]
    print(format_table([["variant", "AUC", "precision"], *rows]))


if __name__ == "__main__":
    main()
