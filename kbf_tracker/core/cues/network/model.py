"""NanoTrack v3 (Honglin Chu) on ONNX Runtime: the one place in the core that reads files."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.network.files import BACKBONE, HEAD, default_folder

TEMPLATE_SIDE = 127
SEARCH_SIDE = 255
_CELLS = 15
_STRIDE = 16
_CENTRES = _STRIDE * (np.mgrid[:_CELLS, :_CELLS][::-1].reshape(2, -1).T - _CELLS // 2)
# The backbone's file fixes its input at 255 x 255, though the layers also take the template. In
# protobuf, a dimension named "s" is as long as one of 255, so nothing else in the file moves.
_FIXED_SIDES = 2 * b"\n\x03\x08\xff\x01"
_FREE_SIDES = 2 * b"\n\x03\x12\x01s"
_ONLY_FATAL_ERRORS = 4
_REMEDY = "run `kbf-tracker weights`, or set network.folder to where the two files are"


class Model:
    """The backbone and the head in `folder`. Crops are uint8 BGR squares."""

    def __init__(self, folder: Path, threads: int) -> None:
        self._backbone = _session(folder / BACKBONE, threads)
        self._head = _session(folder / HEAD, threads)
        try:
            template = self.features(np.zeros((TEMPLATE_SIDE, TEMPLATE_SIDE, 3), np.uint8))
            self.compare(template, np.zeros((SEARCH_SIDE, SEARCH_SIDE, 3), np.uint8))
        except Exception:  # ONNX Runtime's errors have no base of their own.
            raise ValueError(f"the files in {folder} are not NanoTrack v3: {_REMEDY}") from None

    def features(self, crop: Array) -> Array:
        """(1, channels, cells, cells)."""
        planes = np.ascontiguousarray(crop.transpose(2, 0, 1)[None], np.float32)
        return self._backbone.run(None, {"input": planes})[0]

    def compare(self, template: Array, crop: Array) -> tuple[Array, Array]:
        """The logits (n,) that each place of a crop is on the target, and its boxes (n, 4).

        A box is left, top, right and bottom, in pixels from the crop's middle.
        """
        inputs = {"input1": template, "input2": self.features(crop)}
        classes, reaches = self._head.run(["output1", "output2"], inputs)
        background, target = classes.reshape(2, len(_CENTRES))
        before, after = reaches.reshape(2, 2, len(_CENTRES))
        return target - background, np.hstack([_CENTRES - before.T, _CENTRES + after.T])


def load_model(folder: str, threads: int) -> Model:
    """One model for all targets, or a ValueError with the remedy. "" is the user's cache."""
    return _cached_model(Path(folder).expanduser() if folder else default_folder(), threads)


_cached_model = cache(Model)


def _session(path: Path, threads: int) -> Any:
    try:
        import onnxruntime
    except ImportError:
        raise ValueError(
            "the network needs ONNX Runtime: install the extra `network`, as docs/install.md says"
        ) from None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    options.log_severity_level = _ONLY_FATAL_ERRORS
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        content = path.read_bytes().replace(_FIXED_SIDES, _FREE_SIDES)
    except OSError as error:
        raise ValueError(f"cannot read {path} ({error.strerror}): {_REMEDY}") from None
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception:
        raise ValueError(f"{path} is cut off, or is no ONNX model: {_REMEDY}") from None
