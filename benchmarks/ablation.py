"""What the filter, each cue and the life cycle add to the default, or to the network preset."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from public_data import load, parse_arguments, run

from kbf_tracker import GaussianMixture, Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.filters.base import Filter
from kbf_tracker.evaluation import metrics
from kbf_tracker.io.configuration.parameter_file import read_parameters

ALWAYS_SURE = {"life_cycle.seen_above": 0, "life_cycle.sure_above": 0}
VARIANTS = {
    "default": {},
    "peak only": {"filter": "peak"},
    "correlation alone": {"cues": ["correlation"]},
    "contrast alone": {"cues": ["contrast"]},
    "no life cycle": ALWAYS_SURE,
}
NETWORK = read_parameters(Path("network")).tracker
NETWORK_ALONE = NETWORK | {"cues": ["network"]}
NETWORK_VARIANTS = {
    "network, no filter": NETWORK_ALONE | ALWAYS_SURE | {"filter": "peak"},
    "network alone under kbf": NETWORK_ALONE,
    "both experts": NETWORK,
}


class PeakPicker(Filter):
    """Goes to the cues' best peak, whatever was predicted. It never gains a velocity."""

    def start(self, prior):
        return MixtureBelief(prior, prior.mean())

    def predict(self, belief, transition):
        widened = belief.covariance + transition.noise
        return self.start(GaussianMixture.single(belief.estimate, widened))

    def update(self, prediction, likelihood):
        poses = likelihood.peaks().means
        state = prediction.estimate.copy()
        state[: likelihood.dimension] = poses[likelihood(poses).argmax()]
        return self.start(GaussianMixture.single(state, 1e-6 * np.eye(len(state))))


def accuracy(tracks, truth):
    boxes = np.array([track.box for track in tracks])
    precisions = metrics.precision_curve(metrics.centre_error(boxes, truth))
    auc = metrics.success_curve(metrics.overlap(boxes, truth)).mean()
    return auc, precisions[metrics.PRECISION_PIXELS]


def main():
    arguments = parse_arguments(__doc__, network="the network preset, not the default")
    variants = NETWORK_VARIANTS if arguments.network else VARIANTS
    FILTERS.update(peak=PeakPicker)
    scores = defaultdict(list)
    for _, images, truth in load(arguments.sequences):
        for name, parameters in variants.items():
            for seed in range(arguments.seeds):
                tracks = run(Tracker(seed=seed, parameters=parameters), images, truth[0])
                scores[name].append(accuracy(tracks, truth))
    rows = [[name, *(f"{mean:.3f}" for mean in np.mean(own, 0))] for name, own in scores.items()]
    print(format_table([["variant", "AUC", "precision"], *rows]))


if __name__ == "__main__":
    main()
