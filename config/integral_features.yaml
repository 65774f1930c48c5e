# Han, Yang, Duraiswami and Davis, "Bayesian Filtering and Integral Image for Visual Tracking",
# section 3: colour rectangles and edge orientations in a cascade, with 1,000 particles a target.
# Values marked "ours" are ones that the paper does not give.
/**:
  ros__parameters:
    apply_preset: integral_features
    filter: sir
    sir.particles: 1000
    cues: [cascade]
    cascade.survivors: 0.25  # ours
    cascade.columns: 4  # ours
    cascade.rows: 4  # ours
    state: scale
    motion: random_walk
    noise.position: 1.0  # ours
    noise.size: 0.1  # ours
    noise.calmest: 1.0  # the noise is fixed
