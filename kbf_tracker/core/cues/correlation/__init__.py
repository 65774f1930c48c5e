"""The discriminative correlation cue, and the features and filters that it is made of."""
