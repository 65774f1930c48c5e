"""A network that turns the picture of a person into a vector, for re-identification."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.networks.runtime import NetworkFile, Runtime

SIZE = (128, 256)
LENGTH = 256


class Embedder:
    """Intel's person-reidentification-retail, which takes BGR from 0 to 255, channels last."""

    def __init__(self, file: NetworkFile, runtime: Runtime) -> None:
        self._session = file.session(runtime)
        try:
            fits = self._output(np.zeros((*SIZE[::-1], 3), np.uint8)).shape == (LENGTH,)
        except Exception:  # ONNX Runtime's errors have no base of their own.
            fits = False
        if not fits:
            raise ValueError(
                f"{file.path(runtime)} does not turn an image of (1, 256, 128, 3) into {LENGTH} "
                f"numbers: {file.remedy}"
            )

    def embed(self, crop: Array) -> Array:
        """The unit vector (LENGTH,) of a BGR picture of SIZE (columns, rows)."""
        vector = self._output(crop)
        return vector / (np.linalg.norm(vector) + 1e-9)

    def _output(self, crop: Array) -> Array:
        (entry,) = self._session.get_inputs()
        image = crop.astype(np.float32)
        return self._session.run(None, {entry.name: image[None]})[0].ravel()
