# One target's posterior as a sum of Gaussians.

uint32 track_id         # Track.id
string[] state_names    # what each dimension means, as in Track
Component[] components  # at least one
