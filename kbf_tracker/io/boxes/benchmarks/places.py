"""Where a recording's ground truth lies."""

import re
from glob import escape
from pathlib import Path

from kbf_tracker.io.boxes.benchmarks import uav123
from kbf_tracker.io.files.frame_files import FRAME_FOLDERS
from kbf_tracker.io.files.ordering import numeric_order
from kbf_tracker.io.sources.video import VIDEO_SUFFIXES

TRUTH_NAMES = (
    *("groundtruth_rect.txt", "groundtruth.txt", "groundtruth.csv"),
    *("gt/gt.txt", "annotations.xml"),
)
_TRUTH_SUFFIXES = (".txt", ".csv", ".xml")


def sequence_folder(folder: Path) -> Path:
    """The folder itself or, if it is a sequence's img or the like, the sequence's."""
    absolute = folder.absolute()
    return absolute.parent if absolute.name in FRAME_FOLDERS else folder


def truth_places(recording: Path) -> list[Path]:
    """Where a recording's one file of ground truth may be, the likeliest first."""
    if not recording.is_dir():
        return _places_beside(recording)
    folder = sequence_folder(recording)
    places = [folder / own / name for own in (".", *FRAME_FOLDERS) for name in TRUTH_NAMES]
    parent, name = folder.absolute().parent, folder.absolute().name
    if parent.name == "frames":  # TrackingNet
        places.append(parent.with_name("anno") / f"{name}.txt")
    if annotations := uav123.annotation_folder(folder):
        places.append(annotations / f"{name}.txt")
    return [*places, parent / f"{name}.txt"]  # The last is NfS's.


def _places_beside(file: Path) -> list[Path]:
    """A video that is alone in its folder also has the truth that a folder of frames would."""
    places = [file.with_suffix(suffix) for suffix in _TRUTH_SUFFIXES]
    videos = [own for own in file.parent.glob("[!.]*") if own.suffix.lower() in VIDEO_SUFFIXES]
    return places + [file.parent / name for name in TRUTH_NAMES if videos == [file]]


def separate_truths(recording: Path) -> dict[str, Path]:
    """Files that each make a sequence of their own, by the ending that they give its name.

    They are OTB's and VOT's several targets in one folder, and the parts of UAV123's long films.
    """
    if not recording.is_dir():
        return {}
    folder = sequence_folder(recording)
    patterns = [(folder, "groundtruth_rect", r"\.\d+")]
    if not any((folder / name).exists() for name in TRUTH_NAMES):
        patterns.append((folder, "groundtruth", r"_(?!rect).+"))
    if annotations := uav123.annotation_folder(folder):
        patterns.append((annotations, folder.absolute().name, r"_\d+"))
    return {
        ending: file
        for place, stem, pattern in patterns
        for file in sorted(place.glob(f"{escape(stem)}*.txt"), key=numeric_order)
        # OTB's Human4 comes with an empty first file.
        if re.fullmatch(pattern, ending := file.stem.removeprefix(stem)) and file.stat().st_size > 2
    }
