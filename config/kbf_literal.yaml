# Kernel-based Bayesian filtering as printed: Han, Zhu, Comaniciu and Davis, "Visual Tracking by
# Continuous Density Propagation in Sequential Bayesian Filtering Framework", section 6.
# Values marked "ours" are ones that the paper does not give.
/**:
  ros__parameters:
    apply_preset: kbf_literal
    filter: kbf
    cues: [histogram]
    motion: random_walk
    state: scale
    noise.position: 0.8  # ours
    noise.size: 0.1  # ours
    noise.calmest: 1.0  # the noise is fixed

    # 25 samples in each of 2 stages, shared by all components.
    kbf.samples: 50
    kbf.stages: 2
    kbf.budget: shared
    # Kernels through the samples (eqs 23 to 27), which also guide the second stage (eq 13).
    kbf.fit: kernels
    kbf.bandwidth: per_axis
    kbf.neighbour: 5  # ours
    kbf.bandwidth_scale: 1.0  # ours
    kbf.proposal: likelihood
    kbf.adaptation: 0.5  # ours
    # One component for each mode (eq 32), and the most significant mode as the estimate.
    kbf.covariance: curvature
    kbf.components: 10
    kbf.estimate: mode
