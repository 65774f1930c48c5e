"""NanoTrack v3 (Honglin Chu) on ONNX Runtime."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.networks.files import BACKBONE, HEAD, nanotrack_file
from kbf_tracker.core.networks.runtime import Runtime

TEMPLATE_SIDE = 127
# The side that the network was trained to search. It finds as good a box in a smaller crop, if the
# target is near the middle, and takes half the time.
WIDE_SIDE = 255
CLOSE_SIDE = 159
_STRIDE = 16


class Model:
    """The backbone and the head. Crops are uint8 BGR squares of the sides above."""

    def __init__(self, runtime: Runtime) -> None:
        self._backbones, self._heads = {}, {}
        for side in (TEMPLATE_SIDE, CLOSE_SIDE, WIDE_SIDE):
            self._backbones[side] = _session(BACKBONE, side, runtime)
        for side in (CLOSE_SIDE, WIDE_SIDE):
            self._heads[side] = _session(HEAD, side, runtime)
        try:
            template = self.features(np.zeros((TEMPLATE_SIDE, TEMPLATE_SIDE, 3), np.uint8))
            for side in self._heads:
                self.compare(template, np.zeros((side, side, 3), np.uint8))
        except Exception:  # ONNX Runtime's errors have no base of their own.
            folder, remedy = runtime.folder, nanotrack_file(HEAD).remedy
            raise ValueError(f"the files in {folder} are not NanoTrack v3: {remedy}") from None

    def features(self, crop: Array) -> Array:
        """(1, channels, cells, cells)."""
        planes = np.array(cv2.split(crop), np.float32)[None]
        return self._backbones[len(crop)].run(None, {"input": planes})[0]

    def compare(self, template: Array, crop: Array) -> tuple[Array, Array]:
        """The logits (n,) that each place of a crop is on the target, and its boxes (n, 4).

        A box is left, top, right and bottom, in pixels from the crop's middle.
        """
        inputs, places = {"input1": template, "input2": self.features(crop)}, _places(len(crop))
        classes, reaches = self._heads[len(crop)].run(["output1", "output2"], inputs)
        background, target = classes.reshape(2, len(places))
        before, after = reaches.reshape(2, 2, len(places))
        return target - background, np.hstack([places - before.T, places + after.T])


def load_model(runtime: Runtime) -> Model:
    """One model for all targets, or a ValueError with the remedy."""
    folder = nanotrack_file(HEAD).path(runtime).parent
    return _cached_model(runtime._replace(folder=str(folder)))


_cached_model = cache(Model)


@cache
def _places(side: int) -> Array:
    """The points (n, 2) of a crop that the head answers for, in pixels from its middle."""
    count = side // _STRIDE
    return _STRIDE * (np.mgrid[:count, :count][::-1].reshape(2, -1).T - (count - 1) / 2)


def _resized(content: bytes, side: int) -> bytes:
    """An ONNX file for crops of another side. Its layers take any, but it names their sizes.

    Each size is overwritten by one of the same length, so nothing else in the file moves.
    """

    def spellings(side: int) -> Iterator[bytes]:
        # In protobuf: the image's two dimensions, each a number in two bytes of seven bits.
        yield 2 * bytes([10, 3, 8, 128 | side % 128, side // 128])
        for cells in (side // _STRIDE + 1, side // _STRIDE):
            # A feature map's two dimensions, and then the same as the constant of a reshape.
            yield 2 * bytes([10, 2, 8, cells])
            yield 2 * cells.to_bytes(8, "little")

    for trained, wanted in zip(spellings(WIDE_SIDE), spellings(side), strict=True):
        content = content.replace(trained, wanted)
    return content


def _session(name: str, side: int, runtime: Runtime) -> Any:
    return nanotrack_file(name).session(runtime, partial(_resized, side=side))
