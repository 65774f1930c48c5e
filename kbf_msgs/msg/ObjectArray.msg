# Every target in metres, at the time of one image.

std_msgs/Header header  # the image's stamp, and fixed_frame, or without one the camera's frame
uint32 followed_id      # the target that ~/pose and ~/followed_pose give; zero for none
Object[] objects        # in the order of the tracks
