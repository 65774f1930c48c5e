# One target's posterior as n weighted samples of its d-dimensional state.

uint32 track_id       # Track.id
string[] state_names  # what each dimension means, as in Track
float32[] states      # n x d, particle by particle [unit of the dimension]
float32[] weights     # n values that sum to 1 [unitless]
