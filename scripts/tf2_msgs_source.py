"""Write the interface package tf2_msgs, which the ROS 2 wheels lack, into a folder.

It has only TFMessage, in the definition that rosbags carries, so it is the type that tf2 sends.
"""

import sys
from pathlib import Path

from rosbags.typesys import Stores, get_typestore

CMAKE_LISTS = """\
cmake_minimum_required(VERSION 3.16)
project(tf2_msgs)
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces(tf2_msgs msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
"""
MANIFEST = """\
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>The message on /tf and /tf_static.</description>
  <maintainer email="maintainers@kbf-tracker.invalid">The kbf_tracker maintainers</maintainer>
  <license>BSD-3-Clause</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""

folder = Path(sys.argv[1])
store = get_typestore(Stores.ROS2_HUMBLE)
with_dependencies, _ = store.generate_msgdef("tf2_msgs/msg/TFMessage", ros_version=2)
(folder / "msg").mkdir(parents=True, exist_ok=True)
(folder / "msg/TFMessage.msg").write_text(with_dependencies.partition("\n====")[0] + "\n")
(folder / "CMakeLists.txt").write_text(CMAKE_LISTS)
(folder / "package.xml").write_text(MANIFEST)
