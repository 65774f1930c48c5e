"""Whether a box shows the target, judged apart from the cues that learn whatever is in it."""
