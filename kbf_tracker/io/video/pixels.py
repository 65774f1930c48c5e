"""PyAV's frames as arrays."""

from typing import Any

import av
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.image_files import check_size
from kbf_tracker.io.libraries.memory import is_out_of_memory

FFmpegError = av.error.FFmpegError

# Older releases pass on all of FFmpeg's remarks as warnings, also about undamaged files.
if av.logging.get_level() is not None:
    av.logging.set_level(av.logging.PANIC)


def frame_pixels(frame: Any, contrast: Contrast) -> Array:
    """uint8 BGR, or grey for a video of deep grey values, or a ValueError."""
    check_size(frame.width, frame.height)
    if frame.is_corrupt:
        raise ValueError("it is damaged")
    layout = frame.format
    if layout.name.startswith("gray1"):
        plane = frame.planes[0]
        rows = np.frombuffer(plane, ">u2" if layout.is_big_endian else "<u2")
        return contrast(rows.reshape(frame.height, -1)[:, : frame.width])
    return np.ascontiguousarray(frame.to_ndarray(format="bgr24"))


def cause_of(error: Exception) -> str:
    """FFmpeg's words for an error in the data. A lack of memory is raised instead."""
    if is_out_of_memory(error):
        raise MemoryError from None
    return str(getattr(error, "strerror", None) or error).lower()
