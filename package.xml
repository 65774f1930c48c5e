<?xml version="1.0"?>
<package format="3">
  <name>kbf_tracker</name>
  <version>0.1.0</version>
  <description>Visual object tracking with Bayesian filters that report their uncertainty.</description>
  <maintainer email="maintainers@kbf-tracker.invalid">The kbf_tracker maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>kbf_msgs</exec_depend>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>cv_bridge</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>vision_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tk</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>python3-rosbags-pip</exec_depend>
  <!-- These two keys are defined in rosdep.yaml; without that file, rosdep would stop at them. -->
  <exec_depend condition="$KBF_ROSDEP_YAML == 1">python3-av</exec_depend>
  <exec_depend condition="$KBF_ROSDEP_YAML == 1">python3-threadpoolctl</exec_depend>
  <!-- On Humble, this key would replace the system's NumPy: see docs/install.md. -->
  <exec_depend condition="$KBF_NETWORK == 1 and $ROS_DISTRO != humble">python3-onnxruntime-pip</exec_depend>

  <test_depend>lifecycle_msgs</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-matplotlib</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
