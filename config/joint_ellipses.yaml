# Targets as rotated ellipses in one joint state: the hand and the can of Han, Zhu, Comaniciu and
# Davis, "Visual Tracking by Continuous Density Propagation in Sequential Bayesian Filtering
# Framework", section 6. Two targets make 10 dimensions; state: box makes 8 and state: scale 6.
# The likelihood is fitted in our way, not in that of kbf_literal.yaml, and the noise is ours.
/**:
  ros__parameters:
    apply_preset: joint_ellipses
    filter: kbf
    grouping: joint
    state: ellipse
    cues: [histogram]
    motion: random_walk
    noise.position: 0.4
    noise.size: 0.1
    noise.aspect: 0.1
    noise.angle: 0.5
    noise.calmest: 1.0  # the noise is fixed

    # 25 samples in each of 2 stages.
    kbf.samples: 50
    kbf.stages: 2
    kbf.components: 1
