# Builds and tests on the official ROS 2 images. This workflow has not been run yet.
name: ROS 2

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distribution: [humble, jazzy, kilted, lyrical]
    container:
      image: ros:${{ matrix.distribution }}-ros-base
      # Fast DDS passes images through shared memory, of which Docker gives only 64 MB.
      options: --shm-size=2g
    defaults:
      run:
        shell: bash
    env:
      DEBIAN_FRONTEND: noninteractive
      KBF_ROSDEP_YAML: "1"
      PIP_BREAK_SYSTEM_PACKAGES: "1"
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/kbf_tracker

      - name: Install the dependencies
        run: |
          source /opt/ros/${{ matrix.distribution }}/setup.bash
          ln -s kbf_tracker/kbf_msgs src/kbf_msgs
          apt-get update
          apt-get install -y python3-dev python3-pip python3-venv
          echo "yaml file://$PWD/src/kbf_tracker/rosdep.yaml" >/etc/ros/rosdep/sources.list.d/50-kbf.list
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src -y

      - name: Build, and start the installed command
        run: |
          source /opt/ros/${{ matrix.distribution }}/setup.bash
          colcon build
          source install/setup.bash
          ros2 run kbf_tracker kbf-tracker --help
          ros2 launch kbf_tracker track.launch.py --show-args

      - name: Test
        run: |
          source /opt/ros/${{ matrix.distribution }}/setup.bash
          src/kbf_tracker/scripts/test -q
