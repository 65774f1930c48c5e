# Follow people with nothing else installed: YOLOX-nano finds them, and a second network tells them
# apart. `kbf-tracker weights --config people` gets both. See docs/following.md.
/**:
  ros__parameters:
    apply_preset: people
    detection_model: yolox_nano_416x416.onnx
    embedding_model: person-reidentification-retail-0287.onnx
    # Where the files are, if not in the user's cache.
    # network.folder: /opt/kbf_tracker

    # Any of COCO's classes can be added.
    detection_classes: [person]
    detection_targets: 100
    # This detector's scores run lower than most.
    detection_score: 0.35
    detection_sure_score: 0.75
    # Ten passes of the detector a second, and as many of the embedding.
    effort: 0.35
