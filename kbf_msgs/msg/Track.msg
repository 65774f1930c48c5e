# One target in one image.

string TRACKING=tracking
string OCCLUDED=occluded
string LOST=lost

uint32 id           # counts from 1, and stays with the target
string status       # TRACKING: seen; OCCLUDED: hidden, so predicted; LOST: being searched for
float64 confidence  # from 0 to 1 [unitless]
Box box             # the upright box round the region
Region region       # the target's outline

# The filter's d-dimensional state. The first two dimensions are always the centre [px].
string[] state_names  # what each dimension means; docs/node.md gives the unit of each name
float64[] state       # d values [unit of the dimension]
float64[] covariance  # d x d, row by row [unit of the row x unit of the column]

# These lie in the camera's optical frame: x right, y down, z forward.
bool has_bearing                # needs CameraInfo; while false, the bearing is zero
geometry_msgs/Vector3 bearing   # from the camera towards the centre [unit vector]
bool has_position               # also needs depth or a known size; while false, the rest is zero
geometry_msgs/Point position    # the centre [m]
float64[9] position_covariance  # 3 x 3, row by row [m^2]
