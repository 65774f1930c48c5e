# A rectangle or an ellipse that may be rotated, in the coordinates of Box.

float64 centre_x  # [px]
float64 centre_y  # [px]
float64 width     # full extent along the region's own x axis [px]
float64 height    # full extent along the region's own y axis [px]
float64 angle     # from the image's x axis towards its y axis, so clockwise on screen [rad]
bool is_ellipse   # false for a rectangle
