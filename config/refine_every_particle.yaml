# The hybrid that Yao, Lin, Wang and Yu compare with in "A compact association of particle filtering
# and kernel based object tracking": mean shift refines every particle. It is pf_mean_shift.yaml
# without selection, and with the plain Bhattacharyya coefficient.
/**:
  ros__parameters:
    apply_preset: refine_every_particle
    filter: pf_mean_shift
    pf_mean_shift.particles: 50
    pf_mean_shift.selection: false
    # Section 4.1 gives the hybrid 3 iterations.
    pf_mean_shift.steps: 3
    cues: [histogram]

    motion: scale_aware
    noise.position: 1.37
    noise.calmest: 1.0  # the noise is fixed
    state: scale
    noise.size: 0.0
