# Vermaak, Doucet and Perez, "Maintaining Multi-Modality through Mixture Tracking", section 5.2:
# one filter follows several like-coloured objects, with a component for each.
/**:
  ros__parameters:
    apply_preset: mixture
    filter: mixture
    # With separate, each target has a filter whose components merge and split.
    grouping: shared
    # The paper's most: 10 components of 20 particles.
    mixture.particles: 200
    mixture.components: 10

    cues: [channel_histograms]
    channel_histograms.bins: 30
    # 3 / (2 sigma^2), with sigma = 0.15.
    channel_histograms.sharpness: 66.7

    state: box
    motion: random_walk
    # The noise is ours: the paper's is in pixels, for players whose size it does not give.
    noise.position: 0.5
    noise.size: 0.1
    noise.aspect: 0.1
    noise.calmest: 1.0  # the noise is fixed
