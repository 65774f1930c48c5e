# Shen, Brooks and van den Hengel, "Augmented Particle Filtering for Efficient Visual Tracking":
# case 1, with a different cue in each stage. The paper proposes this for video but does not run
# it, so the choice of cues is ours and the rest is as in augmented.yaml.
/**:
  ros__parameters:
    apply_preset: augmented_kalman
    filter: augmented
    augmented.first_stage: kalman
    augmented.particles: 150
    # The Kalman stage measures by hue and saturation; the particles are weighed by RGB.
    cues: [hue_saturation, histogram]
    augmented.cue_each: true
    state: box
    motion: random_walk
    noise.position: 1.2
    noise.size: 0.1
    noise.aspect: 0.1
    noise.calmest: 1.0  # the noise is fixed
