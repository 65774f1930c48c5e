from kbf_tracker.ros.commands import tracker_node

tracker_node()
