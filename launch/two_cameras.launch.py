"""An example to copy: one tracker for each camera, in that camera's namespace."""

from pathlib import Path

from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import LaunchDescription


def tracker_for(camera):
    """It listens to /CAMERA/image_raw and publishes /CAMERA/kbf_tracker/tracks."""
    track = PythonLaunchDescriptionSource(str(Path(__file__).with_name("track.launch.py")))
    arguments = {"namespace": camera, "image": "image_raw"}
    # The group keeps one camera's arguments from reaching the next.
    return GroupAction([IncludeLaunchDescription(track, launch_arguments=arguments.items())])


def generate_launch_description():
    return LaunchDescription([tracker_for("left"), tracker_for("right")])
