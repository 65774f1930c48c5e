# For a slow computer: the cues look at fewer frames, and optical flow carries the box in between.
# docs/figures.md has the curve of accuracy against time.
/**:
  ros__parameters:
    apply_preset: fast
    effort: 0.1
