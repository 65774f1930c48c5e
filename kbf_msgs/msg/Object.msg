# One target in metres. Everything is in the frame of the array's header.

uint32 id               # Track.id
string status           # as in Track
string label            # the class that a detector gave it; empty without one
float64 confidence      # from 0 to 1 [unitless]
float64 seconds_unseen  # zero while it is tracking [s]

# While the target is unseen, these are predictions whose covariance grows. Rotation is not
# estimated: the orientation is the identity, and the angular velocity is zero.
bool has_position                         # while false, the pose and the twist are zero
geometry_msgs/PoseWithCovariance pose     # [m]
geometry_msgs/TwistWithCovariance twist   # [m/s]
