"""One camera's stream, with no ROS. The node and the command line both feed it."""
