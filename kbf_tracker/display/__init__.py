"""What people look at: the overlay and the window in which they drag a box."""
