"""The cue that runs NanoTrack v3, a small Siamese network."""
