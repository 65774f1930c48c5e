"""The node's own parameters, free of ROS so that the command line can read the node's file."""

from dataclasses import dataclass

from kbf_tracker import Box
from kbf_tracker.core.parameters import parameter
from kbf_tracker.core.space.settings import SpaceSettings
from kbf_tracker.pipeline.stamps import NANOSECONDS

# Every ROS 2 node has these, whatever it declares.
ROS_PARAMETERS = ("use_sim_time", "start_type_description_service")


@dataclass(frozen=True)
class NodeSettings(SpaceSettings):
    # This name sorts first, so that a loaded `ros2 param dump` sets every other value after it.
    apply_preset: str = parameter(
        "default", "A shipped parameter file, whose method replaces that of any other when set."
    )
    initial_boxes: tuple[float, ...] = parameter(
        (),
        "x, y, width, height of each target in the first frame; a change replaces all targets.",
        unit="px",
    )
    targets_file: str = parameter("", "Saved targets, loaded when the node is configured.")
    autostart: bool = parameter(True, "Configure and activate at start-up.")
    reliability: str = parameter(
        "auto",
        "QoS reliability for the camera's and the detector's topics. auto matches the publisher.",
        choices=("auto", "reliable", "best_effort"),
    )
    history_frames: int = parameter(
        90,
        "Frames kept, within 512 MiB, for boxes drawn on an older one.",
        low=1,
        high=1000,
    )
    click_size: float = parameter(
        60.0, "Side of the box that RViz's Publish Point starts.", unit="px", low=1, high=10_000
    )
    rectification: str = parameter(
        "auto",
        "Whether the image is free of distortion; auto looks for 'rect' in its topic.",
        choices=("auto", "raw", "rectified"),
    )
    optical_frame: str = parameter(
        "", "The camera's TF frame with z ahead and y down, if the images name another."
    )
    depth_unit: float = parameter(
        0.0,
        "Length of one unit of depth; 0 for millimetres in 16 bits and metres in 32.",
        unit="m",
        low=0,
        high=1000,
    )
    depth_is_aligned: bool = parameter(
        False, "Take the depth to be aligned with the image, whatever its frame and shape say."
    )
    camera_time_offset: float = parameter(
        0.0,
        "Added to the images' stamps to get the time by TF's clock.",
        unit="s",
        low=-4e9,
        high=4e9,
    )
    fixed_frame: str = parameter(
        "", "A TF frame that stands still, such as odom, in which to follow the targets."
    )
    pose_target: int = parameter(
        0, "Id of the followed target; 0 for the first, or one marked after it was lost.", low=0
    )
    pick_person: bool = parameter(
        False,
        "While nobody is followed, follow the first person who stands in front of the camera.",
    )
    forget_after: float = parameter(
        0.0, "Time unseen after which a lost target is removed; 0 for never.", unit="s", low=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.initial_boxes) % 4 or any(min(box[2:]) < 1 for box in self.boxes):
            raise ValueError(
                f"parameter 'initial_boxes' cannot be {list(self.initial_boxes)}: give x, y, "
                "width, height for each target, with sides of at least one pixel"
            )

    @property
    def needs_calibration(self) -> bool:
        """Whether they ask for something that takes CameraInfo."""
        return bool(self.fixed_frame or self.object_width or self.object_height)

    @property
    def tf_clock_lead(self) -> int:
        """`camera_time_offset` in nanoseconds."""
        return round(self.camera_time_offset * NANOSECONDS)

    @property
    def boxes(self) -> list[Box]:
        """`initial_boxes`, four numbers at a time."""
        numbers = self.initial_boxes
        return [Box(*numbers[start : start + 4]) for start in range(0, len(numbers), 4)]
