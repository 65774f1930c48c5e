"""A generated hall in which a robot follows a walker: what happens, and what the camera sees."""
