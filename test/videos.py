"""Encoded video whose frames say which they are: frame n is grey at 40 + 6 n, with a texture."""

from fractions import Fraction

import av
import numpy as np

_ENCODERS = {"h264": ("libx264", "x264-params"), "hevc": ("libx265", "x265-params")}


def numbered_image(number):
    image = np.full((64, 96, 3), 40 + 6 * number, np.uint8)
    # It moves, so that a picture decoded without its predecessors shows.
    texture = np.random.default_rng(0).integers(0, 2, (4, 12, 1)).repeat(8, 0).repeat(8, 1)
    image[32:] = 40 + 160 * np.roll(texture, 2 * number, axis=1)
    return image


def number_in(image):
    """The number of a frame, or None if it is not that frame's picture."""
    # FFmpeg rounds down on the way to YUV and back, which costs about two levels.
    number = round((image[:24].mean() + 2 - 40) / 6)
    fits = 0 <= number < 35 and np.abs(image.astype(int) - numbered_image(number)).mean() < 4
    return number if fits else None


def packets(count, codec="h264", b_frames=0, key_interval=100):
    """(frame number, bytes) in the order of encoding."""
    encoder, option = _ENCODERS[codec]
    context = av.CodecContext.create(encoder, "w")
    context.width, context.height, context.pix_fmt = 96, 64, "yuv420p"
    context.time_base = Fraction(1, 25)
    settings = f"bframes={b_frames}:b-adapt=0:keyint={key_interval}:scenecut=0:open-gop=0:qp=10"
    quiet = ":log-level=none:pools=none" if codec == "hevc" else ""
    context.options = {"preset": "ultrafast", option: settings + quiet}
    encoded = []
    for number in range(count):
        frame = av.VideoFrame.from_ndarray(numbered_image(number), format="bgr24")
        frame.pts = number
        encoded += context.encode(frame)
    return [(packet.pts, bytes(packet)) for packet in encoded + context.encode(None)]
