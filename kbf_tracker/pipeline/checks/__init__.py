"""What can be wrong with the inputs, for the node, `track` and `check` alike."""
