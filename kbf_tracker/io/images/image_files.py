"""The bytes of a JPEG, a PNG or the like as pixels."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_IMAGE_SIDE
from kbf_tracker.io.libraries.memory import is_out_of_memory


def decode_file(data: Array, name: str, upright: bool = False) -> Array:
    """The uint8 or uint16 pixels, BGR or grey, in the bytes (n,), or a ValueError with `name`.

    With `upright`, a photo is turned as its EXIF orientation says.
    """
    flags = cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH
    if not upright:
        flags |= cv2.IMREAD_IGNORE_ORIENTATION
    try:
        image = None if _is_cut_off_jpeg(data.tobytes()) else cv2.imdecode(data, flags)
    except cv2.error as error:
        if is_out_of_memory(error):
            raise MemoryError from None
        if "CV_IO_MAX_IMAGE" in str(error):
            raise ValueError(f"{name} is too large: give sides of 1 to {MAX_IMAGE_SIDE}") from None
        image = None
    if image is None or image.dtype not in (np.uint8, np.uint16):
        raise ValueError(f"{name} ({len(data)} bytes) is corrupt, or no 8- or 16-bit JPEG or PNG")
    check_size(image.shape[1], image.shape[0])
    return image


def check_size(width: int, height: int) -> None:
    """Refuse an empty or an absurdly large image."""
    if min(width, height) < 1 or max(width, height) > MAX_IMAGE_SIDE:
        raise ValueError(f"the image is {width} x {height}: give sides of 1 to {MAX_IMAGE_SIDE}")


def _is_cut_off_jpeg(data: bytes) -> bool:
    """Whether no end marker follows the first scan. OpenCV 4.5 would make up the missing rows."""
    return data.startswith(b"\xff\xd8") and data.rfind(b"\xff\xd9") < data.find(b"\xff\xda")
