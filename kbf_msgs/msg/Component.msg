# One Gaussian of a mixture over a d-dimensional state.

uint32 id             # unique in its mixture; the "mixture" filter keeps it from image to image
float64 weight        # a mixture's weights sum to 1 [unitless]
float64[] mean        # d values [unit of the dimension]
float64[] covariance  # d x d, row by row [unit of the row x unit of the column]
