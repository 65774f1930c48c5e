# The five-component Gaussian mixture filter of Han, Zhu, Comaniciu and Davis, "Visual Tracking by
# Continuous Density Propagation in Sequential Bayesian Filtering Framework", section 6. It measures
# as kbf_literal.yaml does. Values marked "ours" are ones that the paper does not give.
/**:
  ros__parameters:
    apply_preset: gaussian_sum
    filter: gaussian_sum
    cues: [histogram]
    motion: random_walk
    state: scale
    noise.position: 0.8  # ours
    noise.size: 0.1  # ours
    noise.calmest: 1.0  # the noise is fixed

    gaussian_sum.components: 5
    gaussian_sum.samples: 50
    gaussian_sum.stages: 2
    gaussian_sum.budget: shared
    gaussian_sum.fit: kernels
    gaussian_sum.bandwidth: per_axis
    gaussian_sum.bandwidth_scale: 1.0  # ours
    gaussian_sum.proposal: likelihood
    gaussian_sum.adaptation: 0.5  # ours
