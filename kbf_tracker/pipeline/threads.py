"""Keep BLAS and OpenCV to one thread: on arrays this small, their pools only spin."""

from contextlib import suppress

import cv2


def limit_threads() -> None:
    """Call it after importing the tracker: only libraries that are loaded can be limited."""
    cv2.setNumThreads(1)
    # rosdep has no key for threadpoolctl, so a robot may lack it.
    with suppress(ImportError):
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
