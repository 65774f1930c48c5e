"""Finding recordings and their ground truth under the paths that a user names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.boxes import BoxTable, read_truth
from kbf_tracker.io.ordering import numeric_order
from kbf_tracker.io.sources.folder import FRAME_FOLDERS, frame_files
from kbf_tracker.io.sources.video import VIDEO_SUFFIXES

_TRUTH_NAMES = ("groundtruth_rect.txt", "groundtruth.txt", "groundtruth.csv", "gt/gt.txt")


@dataclass(frozen=True)
class Sequence:
    """A recording. `truth` is a file or a topic, if the user has named one."""

    name: str
    path: Path
    topic: str | None = None
    truth: str | None = None

    def read_truth(self) -> BoxTable:
        """The ground truth that was named, or else that in its usual place."""
        return read_truth(self.locate(self.truth) if self.truth else self._usual_truth(), self.path)

    def locate(self, place: str) -> str:
        """A file of this name within the sequence's folder comes before any other meaning."""
        inside = self.path / place
        return str(inside) if inside.exists() else place

    def _usual_truth(self) -> Path:
        places = _truth_places(self.path)
        for place in places:
            if place.is_file():
                return place
        names = ", ".join(place.name for place in places)
        raise ValueError(f"{self.path} has no ground truth: add one of {names}, or give --truth")


def find_sequences(paths: Iterable[Path], topic: str | None, truth: str | None) -> list[Sequence]:
    """Each path is a recording, or a folder with recordings at any depth."""
    recordings = {
        recording.resolve(): recording
        for path in paths
        for recording in (path.is_dir() and list(_recordings(path))) or [path]
    }.values()
    names = Counter(map(_name, recordings))
    return [
        Sequence((_name(path) if names[_name(path)] == 1 else str(path)) + ending, path, topic, own)
        for path in recordings
        for ending, own in ({} if truth else _numbered_truths(path)).items() or [("", truth)]
    ]


def _numbered_truths(folder: Path) -> dict[str, str]:
    """Where OTB has several targets in a folder, each is a sequence, with its number as ending."""
    files = sorted(folder.glob("groundtruth_rect.[0-9].txt"))
    return {file.suffixes[0]: file.name for file in files if file.stat().st_size}


def _recordings(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """A folder with only frames or only ground truth counts, so that it is reported as broken."""
    children = sorted(folder.glob("[!.]*"), key=numeric_order)
    if is_bag(folder) or any((folder / name).is_file() for name in _TRUTH_NAMES):
        yield folder
        return
    found: list[Path] = []
    for child in children:
        if child.is_dir():
            if child.name not in FRAME_FOLDERS and child.resolve() not in above:
                found += _recordings(child, (*above, folder.resolve()))
        elif is_bag(child) or child.suffix.lower() in VIDEO_SUFFIXES:
            found.append(child)
    looks_like_one = frame_files(folder) or any(child.name in FRAME_FOLDERS for child in children)
    yield from found or ([folder] if looks_like_one else [])


def _truth_places(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path.with_suffix(".txt"), path.with_suffix(".csv")]
    folder = path.parent if path.name in FRAME_FOLDERS else path
    return [folder / name for name in _TRUTH_NAMES]


def _name(path: Path) -> str:
    absolute = path.absolute()
    return absolute.parent.name if absolute.name in FRAME_FOLDERS else absolute.name
