"""The latest frames, for boxes that were drawn or detected on an older one."""

from collections import deque

from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.stamps import to_seconds

_MOST_BYTES = 512 << 20


class History:
    """Frames in the order of their arrival."""

    def __init__(self) -> None:
        self._frames: deque[Frame] = deque()
        self._bytes = 0

    def append(self, frame: Frame, most_frames: int) -> None:
        """Keep a frame, and forget the oldest ones beyond `most_frames` or the memory limit."""
        frames = self._frames
        frames.append(frame)
        self._bytes += frame.image.nbytes
        while len(frames) > most_frames or (len(frames) > 1 and self._bytes > _MOST_BYTES):
            self._bytes -= frames.popleft().image.nbytes

    def since(self, stamp: int, zero_is_a_stamp: bool = False) -> list[Frame]:
        """The frames from this stamp on (zero: the latest alone), or a ValueError.

        They start with the nearest frame, because the node may have dropped the very one. With
        `zero_is_a_stamp`, zero means the frame with that stamp, if it is kept.
        """
        frames = list(self._frames)
        if not frames:
            raise ValueError("no image has arrived yet: start the camera, then try again")
        if not stamp and not (zero_is_a_stamp and any(frame.stamp == 0 for frame in frames)):
            return frames[-1:]
        oldest = min(frame.stamp for frame in frames)
        if stamp < oldest:
            raise ValueError(
                f"the image stamped {to_seconds(stamp):.3f} s is older than those kept, which "
                f"start at {to_seconds(oldest):.3f} s: use a newer one, or raise history_frames"
            )
        nearest = min(reversed(range(len(frames))), key=lambda i: abs(frames[i].stamp - stamp))
        return frames[nearest:]
