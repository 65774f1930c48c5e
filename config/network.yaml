# The default cues joined with NanoTrack v3: the most accurate preset. docs/network.md says how to
# get the network's two files.
/**:
  ros__parameters:
    apply_preset: network
    filter: kbf
    cues: [correlation, contrast, network]
    # Where the files are, if not in the user's cache.
    # network.folder: /opt/nanotrack

    # While all is well, the other cues carry the target between the network's frames.
    network.period: 4
    # The network knows the object's outline, so it may move the centre and change the shape.
    correlation.anchored: false
    noise.size: 0.33
    noise.aspect: 0.25
    noise.template: 0.05
    # The cues that learn count for less, and follow its corrections sooner.
    correlation.sharpness: 13.0
    correlation.inertia: 7.0
    contrast.sharpness: 8.0
