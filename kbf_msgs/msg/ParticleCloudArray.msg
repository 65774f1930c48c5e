# Every target's particles in one image.

std_msgs/Header header  # the image's
ParticleCloud[] clouds  # in the order of the tracks
