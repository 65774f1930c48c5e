# The correlation cue joined with NanoTrack v3: the most accurate preset. docs/network.md says how
# to get the network's two files.
/**:
  ros__parameters:
    apply_preset: network
    filter: kbf
    cues: [correlation, network]
    # Where the files are, if not in the user's cache.
    # network.folder: /opt/nanotrack

    # The network knows the object's outline, so it may move the centre and change the shape.
    correlation.anchored: false
    noise.size: 0.5
    noise.aspect: 0.45
    noise.template: 0.05
    # The cue that learns counts for less, and follows the network's corrections sooner.
    correlation.sharpness: 10.0
    correlation.inertia: 7.0
    correlation.flow_gain: 1.0
    # The two peak in slightly different places, which a further stage of samples resolves.
    kbf.stages: 3
    # The network measures the shape in every frame, so the cue that learns need seldom do so.
    correlation.shape_period: 4
