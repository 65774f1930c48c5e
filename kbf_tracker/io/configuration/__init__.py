"""What sets the tracker up: parameter files, presets and the network's weights."""
