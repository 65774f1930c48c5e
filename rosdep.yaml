# Keys that rosdep's own database lacks. docs/install.md says how to use them.
python3-av:
  debian: [python3-av]
  ubuntu: [python3-av]
python3-threadpoolctl:
  debian: [python3-threadpoolctl]
  ubuntu: [python3-threadpoolctl]
