# Shen, Brooks and van den Hengel, "Augmented Particle Filtering for Efficient Visual Tracking":
# case 2, as in the basketball video of section 3. The paper gives no motion model or noise.
/**:
  ros__parameters:
    apply_preset: augmented
    filter: augmented
    augmented.first_stage: particles
    augmented.first_particles: 50
    augmented.particles: 150
    augmented.loops: 1
    cues: [hue_saturation]
    hue_saturation.bins: 16
    state: box
    motion: random_walk
    noise.position: 1.2
    noise.size: 0.1
    noise.aspect: 0.1
    noise.calmest: 1.0  # the noise is fixed
