"""What a run leaves behind: its tracks and its targets, never in place of an input."""
