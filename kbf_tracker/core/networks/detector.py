"""A detector in an ONNX file, such as that of Ge et al., "YOLOX: Exceeding YOLO Series in 2021"."""

import ast
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.networks.coco import COCO
from kbf_tracker.core.networks.layouts import LEAST_SCORE, layout_of
from kbf_tracker.core.networks.runtime import NetworkFile, Runtime

# Both families are trained with this grey around the image.
PADDING = 114
# Ultralytics' own size, for a file that leaves it open.
_USUAL_SIZE = (640, 640)
_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}


class Detector:
    """`size` (columns, rows) is that of its input, and `names` are its classes.

    Those are the given ones, or else the file's, or else COCO's.
    """

    def __init__(self, file: NetworkFile, runtime: Runtime, names: Sequence[str]) -> None:
        self._session, path = file.session(runtime), file.path(runtime)
        notes = self._session.get_modelmeta().custom_metadata_map
        try:
            own_names, self.size = _names_in(notes), self._input_size(notes)
            blank = np.full((self.size[1], self.size[0], 3), PADDING, np.uint8)
            layout = layout_of(self._output(blank, bool(own_names)), self.size, len(own_names))
        except Exception:  # ONNX Runtime's errors have no base of their own.
            layout = None
        # RT-DETR's output has the shape of YOLO's, and other units.
        is_yolo = notes.get("task", "detect") == "detect" and "DETR" not in notes.get("head", "")
        if layout is None or not is_yolo:
            raise ValueError(
                f"{path} is no detector in the layout of YOLOX or of Ultralytics' YOLO: set "
                "detection_model to one that was exported for one image at a time"
            )
        self._layout, self.names = layout, tuple(names or own_names or COCO)
        _check_names(self.names, layout.classes, path)

    def numbers_of(self, classes: Sequence[str]) -> list[int]:
        """Of classes by name, in any letter case, or by number; of all if there is none."""
        known = {str(number): number for number in range(len(self.names))}
        known |= {name.casefold(): number for number, name in enumerate(self.names)}
        keys = {given: given.strip().casefold().removesuffix(".0") for given in classes}
        if unknown := [given for given, key in keys.items() if key not in known]:
            raise ValueError(
                f"parameter 'detection_classes' cannot hold {unknown[0]!r}, which the detector "
                f"does not know: choose from {', '.join(self.names)}"
            )
        return sorted({known[key] for key in keys.values()} or set(known.values()))

    def detect(self, canvas: Array, classes: Array) -> tuple[Array, Array, Array]:
        """The candidates in a BGR image of its size, among `classes` (k,).

        Returns their left, top, right and bottom (n, 4), their scores (n,) and classes (n,).
        """
        boxes, scores = self._layout.decode(self._output(canvas, self._layout.is_rgb))
        scores = scores[:, classes]
        best = scores.max(axis=1)
        kept = (best >= LEAST_SCORE) & np.isfinite(boxes).all(axis=1)
        centres, half = boxes[kept, :2], boxes[kept, 2:] / 2
        corners = np.hstack([centres - half, centres + half]).astype(float)
        return corners, best[kept], classes[scores[kept].argmax(axis=1)]

    def _input_size(self, notes: dict[str, str]) -> tuple[int, int]:
        rows, columns = self._session.get_inputs()[0].shape[2:]
        if not (isinstance(rows, int) and isinstance(columns, int)):
            rows, columns = ast.literal_eval(notes.get("imgsz", str(_USUAL_SIZE)))
        return columns, rows

    def _output(self, canvas: Array, is_rgb: bool) -> Array:
        (entry,) = self._session.get_inputs()
        planes = np.array(cv2.split(canvas), _TYPES[entry.type])
        image = planes[::-1] / 255 if is_rgb else planes
        return np.asarray(self._session.run(None, {entry.name: image[None]})[0][0], np.float32)


def _names_in(notes: dict[str, Any]) -> list[str]:
    names = ast.literal_eval(notes.get("names", "[]"))
    return [str(names[number]) for number in range(len(names))]


def _check_names(names: Sequence[str], classes: int, path: Path) -> None:
    if len(names) != classes:
        raise ValueError(
            f"{path} has {classes} classes, and there are {len(names)} names: list its classes in "
            "order as detection_names"
        )
