# Every target in one image.

std_msgs/Header header  # the image's
Track[] tracks          # one a target; empty while there is none
