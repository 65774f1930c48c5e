"""Frames, ground truth and results, to and from files and messages. Nothing here needs ROS."""
