"""ROS 1 and ROS 2 bags, through `rosbags`, which is slow to import: do so only when needed."""
