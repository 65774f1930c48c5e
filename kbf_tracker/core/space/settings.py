"""The parameters of positions in metres."""

from dataclasses import dataclass

from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class SpaceSettings(Settings):
    object_width: float = parameter(
        0.0, "Real width of the targets, for 3D without depth; 0 if unknown.", unit="m", low=0
    )
    object_height: float = parameter(
        0.0, "Real height of the targets, for 3D without depth; 0 if unknown.", unit="m", low=0
    )
    object_acceleration: float = parameter(
        0.5,
        "How much a moving target's velocity changes in a second. The default suits a walker.",
        unit="m/s^1.5",
        low=0.001,
        high=1000,
    )
    coast_time: float = parameter(
        1.5,
        "How long an unseen target is taken to keep its velocity, and its pose is still published.",
        unit="s",
        low=0,
        high=60,
    )
    search_radius: float = parameter(
        1.0,
        "With fixed_frame, how far from its path an unseen target is still expected.",
        unit="m",
        low=0,
    )
