"""A folder of image files, bare or laid out as in OTB, VOT or MOTChallenge."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from kbf_tracker.io.contrast import Contrast
from kbf_tracker.io.frame_files import FRAME_FOLDERS, frame_files
from kbf_tracker.io.image_files import decode_file
from kbf_tracker.io.sources.base import DEFAULT_FRAME_ID, DEFAULT_RATE, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

__all__ = ["FRAME_FOLDERS", "FolderSource", "frame_files"]


class FolderSource(Source):
    """Images in the order of their names, 30 a second unless a seqinfo.ini says otherwise."""

    def __init__(self, folder: Path) -> None:
        self.files = frame_files(folder) if folder.is_dir() else [folder]
        if not self.files:
            raise ValueError(f"{folder} holds no images and no bag: give the folder that does")
        self.name, self.length = str(folder), len(self.files)
        self.rate = _declared_rate(self.files[0].absolute().parent.parent / "seqinfo.ini")

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        contrast = Contrast()
        return (partial(self._read, file, contrast) for file in self.files)

    def _read(self, file: Path, contrast: Contrast, number: int) -> Frame:
        try:
            image = contrast(decode_file(np.fromfile(file, np.uint8), file.name, upright=True))
        except OSError as error:
            raise ValueError(f"{file.name}: {error.strerror}") from None
        return Frame(image, round(number * NANOSECONDS / self.rate), DEFAULT_FRAME_ID, number)


def _declared_rate(seqinfo: Path) -> float:
    text = seqinfo.read_text(errors="replace") if seqinfo.is_file() else ""
    found = re.search(r"frameRate\s*=\s*([1-9]\d*\.?\d*)", text)
    return float(found[1]) if found else DEFAULT_RATE
