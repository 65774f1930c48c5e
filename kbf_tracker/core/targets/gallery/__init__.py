"""What a target looked like while it was surely tracked, kept apart from the cues that learn."""
