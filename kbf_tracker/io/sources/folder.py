"""A folder of image files, bare or laid out as in OTB, VOT or MOTChallenge."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from kbf_tracker.io.files.frame_files import frame_files
from kbf_tracker.io.files.text import read_lines
from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.image_files import decode_file
from kbf_tracker.io.sources.base import DEFAULT_FRAME_ID, DEFAULT_RATE, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

# The file and the key under which MOTChallenge, GOT-10k and VOT give a sequence's frame rate.
_RATE_KEYS = {"seqinfo.ini": "frameRate", "meta_info.ini": "anno_fps", "sequence": "fps"}
_MAX_INFO_BYTES = 10**6


class FolderSource(Source):
    """Images in the order of their names, 30 a second unless their benchmark says otherwise."""

    def __init__(self, folder: Path) -> None:
        self.files = frame_files(folder) if folder.is_dir() else [folder]
        if not self.files:
            raise ValueError(f"{folder} holds no images and no bag: give the folder that does")
        self.name, self.length = str(folder), len(self.files)
        self.rate = _declared_rate(self.files[0].absolute().parent)

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        contrast = Contrast()
        return (partial(self._read, file, contrast) for file in self.files)

    def _read(self, file: Path, contrast: Contrast, number: int) -> Frame:
        try:
            image = contrast(decode_file(np.fromfile(file, np.uint8), file.name, upright=True))
        except OSError as error:
            raise ValueError(f"{file.name}: {error.strerror}") from None
        return Frame(image, round(number * NANOSECONDS / self.rate), DEFAULT_FRAME_ID, number)


def _declared_rate(frames: Path) -> float:
    for (name, key), folder in product(_RATE_KEYS.items(), (frames, frames.parent)):
        file = folder / name
        text = "\n".join(read_lines(file, _MAX_INFO_BYTES)) if file.is_file() else ""
        if found := re.search(rf"\b{key}\s*[:=]\s*([1-9]\d*\.?\d*)", text):
            return float(found[1])
    if frames.parent.name == "UAV123_10fps":
        return 10.0
    is_nfs = frames.parent.name == "240" and frames.with_name(f"{frames.name}.txt").exists()
    return 240.0 if is_nfs else DEFAULT_RATE
