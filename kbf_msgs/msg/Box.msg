# An upright rectangle. The origin is the top-left corner of the image's top-left pixel.

float64 x       # left edge [px]
float64 y       # top edge [px]
float64 width   # [px]
float64 height  # [px]
