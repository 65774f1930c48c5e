# Every target's mixture in one image.

std_msgs/Header header  # the image's
Mixture[] mixtures      # in the order of the tracks
