# The plain particle filter of Yao, Lin, Wang and Yu, "A compact association of particle filtering
# and kernel based object tracking", section 4.1.
/**:
  ros__parameters:
    apply_preset: sir
    filter: sir
    sir.particles: 500
    # Resample in every frame.
    sir.resample_below: 1.0
    cues: [histogram]
    histogram.bins: 8
    state: scale

    # Eq 29 with beta = 2 and gamma = -1.
    motion: autoregressive
    autoregressive.momentum: 1.0
    # The paper's 1 px a frame, for a 30 px target at 30 frames a second. The size noise is ours.
    noise.position: 0.18
    noise.size: 0.1
    noise.calmest: 1.0  # the noise is fixed
