# The defaults of the parameters that are changed most. docs/parameters.md lists them all.
# The node takes this file as config:=FILE, and kbf-tracker as --config FILE.
/**:
  ros__parameters:
    # Loaded into a running node, this line undoes any other preset. Keep it first.
    apply_preset: default

    # kbf, sir, gaussian_sum, augmented, mixture, mean_shift or pf_mean_shift
    filter: kbf
    # The same seed, frames and stamps give the same tracks.
    seed: 0

    # x, y, width, height of each target in the first frame, in pixels. ROS reads neither an
    # empty list nor one that mixes 10 with 20.5. Without boxes the node waits for a target.
    # initial_boxes: [204.0, 150.0, 17.0, 50.0]

    # auto matches the camera; reliable or best_effort forces it.
    reliability: auto
    # false leaves configuring and activating to a lifecycle manager.
    autostart: true

    # The side in pixels of the box that RViz's Publish Point starts.
    click_size: 60.0

    # With CameraInfo, either real side in metres gives a 3D position without a depth image.
    object_width: 0.0
    object_height: 0.0

    # A TF frame that stands still, such as odom. docs/positions.md says what it brings.
    fixed_frame: ""
