"""Bounds on input, well above real use, past which it is refused."""

MAX_IMAGE_SIDE = 16_384
MAX_TARGETS = 256
MAX_JOINT_TARGETS = 8
MAX_FRAMES_LATE = 256
MAX_PARTICLES = 100_000
# Interpolation and Shen's weights cost at least the square of the sample count.
MAX_KERNEL_SAMPLES = 2_000
