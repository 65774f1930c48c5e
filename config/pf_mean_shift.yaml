# Yao, Lin, Wang and Yu, "A compact association of particle filtering and kernel based object
# tracking". The paper does not define the matrix W of its dissimilarity: that of this cue is ours.
/**:
  ros__parameters:
    apply_preset: pf_mean_shift
    filter: pf_mean_shift
    pf_mean_shift.particles: 50
    pf_mean_shift.selection: true
    pf_mean_shift.steps: 8
    cues: [incremental_histogram]
    incremental_histogram.bins: 8

    # Eqs 27 and 28. Alpha = 0.5 kernel radii a frame is a quarter of the size, times sqrt(30).
    motion: scale_aware
    noise.position: 1.37
    noise.calmest: 1.0  # the noise is fixed

    # The size changes by scale adaptation alone; state: position turns that off.
    state: scale
    noise.size: 0.0
    pf_mean_shift.scale_rate: 0.1
