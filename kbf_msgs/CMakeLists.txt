cmake_minimum_required(VERSION 3.16)
project(kbf_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Box.msg
  msg/Component.msg
  msg/Mixture.msg
  msg/MixtureArray.msg
  msg/Object.msg
  msg/ObjectArray.msg
  msg/ParticleCloud.msg
  msg/ParticleCloudArray.msg
  msg/Region.msg
  msg/Track.msg
  msg/TrackArray.msg
  srv/AddTarget.srv
  srv/LoadTargets.srv
  srv/RemoveTarget.srv
  srv/SaveTargets.srv
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
