"""The algorithms: NumPy, SciPy and OpenCV only; no ROS, no files, no printing."""
