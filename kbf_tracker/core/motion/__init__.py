"""Process models, by the name that the `motion` parameter takes."""

from kbf_tracker.core.motion.autoregressive import Autoregressive
from kbf_tracker.core.motion.base import Motion
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.random_walk import RandomWalk
from kbf_tracker.core.motion.scale_aware import ScaleAware

MOTIONS: dict[str, type[Motion]] = {
    "constant_velocity": ConstantVelocity,
    "random_walk": RandomWalk,
    "autoregressive": Autoregressive,
    "scale_aware": ScaleAware,
}
