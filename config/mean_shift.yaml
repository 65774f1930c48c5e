# Kernel-based object tracking, as Yao, Lin, Wang and Yu run it in "A compact association of
# particle filtering and kernel based object tracking", sections 2.2 and 4.1.
/**:
  ros__parameters:
    apply_preset: mean_shift
    filter: mean_shift
    mean_shift.steps: 20
    mean_shift.tolerance: 0.8
    cues: [histogram]
    histogram.bins: 8
    # Each frame starts from where the last one ended.
    motion: random_walk
    # The noise is ours. It sets the search window and the covariance.
    noise.position: 1.0
    noise.size: 0.1
    noise.calmest: 1.0  # the noise is fixed

    # Scale adaptation; state: position turns it off.
    state: scale
    mean_shift.scale_rate: 0.1
