# Nav2's Following Server, set up to walk behind a person. It avoids no obstacles.
/**/following_server:
  ros__parameters:
    fixed_frame: odom
    base_frame: base_link
    controller_frequency: 20.0
    # The server looks the robot up at the present time, so this must cover the odometry's delay.
    transform_tolerance: 0.3

    # The robot stands still within the sum of the first two, 2.5 m, whichever way it faces.
    # With tighter tolerances, the server turns its back on a person who comes nearer.
    desired_distance: 1.25
    linear_tolerance: 1.25
    angular_tolerance: 3.2

    # The tracker has filtered the pose, and has gone on predicting it for coast_time.
    filter_coef: 0.0
    # This must exceed the camera's delay plus one frame.
    detection_timeout: 0.5
    # Stop at once after a loss. The goal is sent again when the person is found.
    max_retries: 0
    search_by_rotating: false

    controller:
      # The default, 0.25 m/s, keeps up with nobody.
      v_linear_max: 1.2
      v_linear_min: 0.1
      v_angular_max: 1.5
      # The speed grows with the gap, up to the limit at 3.5 m from the person.
      slowdown_radius: 2.5
      transform_tolerance: 0.3
      use_collision_detection: false
