"""Keep BLAS and OpenCV to one thread: on arrays this small, their pools only spin."""

import cv2
from threadpoolctl import threadpool_limits


def limit_threads() -> None:
    """Call it after importing the tracker: only libraries that are loaded can be limited."""
    cv2.setNumThreads(1)
    threadpool_limits(1)
