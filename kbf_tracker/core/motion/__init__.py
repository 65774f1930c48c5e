"""Process models, by the name that the `motion` parameter takes."""

from kbf_tracker.core.motion.base import Motion
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.random_walk import RandomWalk

MOTIONS: dict[str, type[Motion]] = {
    "constant_velocity": ConstantVelocity,
    "random_walk": RandomWalk,
}
