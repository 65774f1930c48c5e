"""Finding recordings and their ground truth under the paths that a user names."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from kbf_tracker.evaluation.sequences.sequence import Sequence
from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.boxes.benchmarks import uav123
from kbf_tracker.io.boxes.benchmarks.places import TRUTH_NAMES, separate_truths, sequence_folder
from kbf_tracker.io.files.atomic import real_path
from kbf_tracker.io.files.frame_files import FRAME_FOLDERS, frame_files
from kbf_tracker.io.files.ordering import numeric_order
from kbf_tracker.io.sources.video import VIDEO_SUFFIXES

_LONGEST_ROW_BYTES = 200

_log = logging.getLogger(__name__)


def find_sequences(
    paths: Iterable[Path], topic: str | None, truth: str | None, truth_format: str | None = None
) -> list[Sequence]:
    """Each path is a recording, or a folder with recordings at any depth."""
    found = {
        (real_path(sequence.path), sequence.truth): sequence
        for path in paths
        for sequence in _sequences_under(path, truth)
    }.values()
    names = Counter(sequence.name for sequence in found)
    return [
        replace(own, name=_long_name(own) if names[own.name] > 1 else own.name)
        for own in (replace(each, topic=topic, truth_format=truth_format) for each in found)
    ]


def _sequences_under(path: Path, truth: str | None) -> list[Sequence]:
    if films := uav123.films_of(path):
        files = sorted(films, key=numeric_order)
        return [Sequence(file.stem, films[file], truth=str(file.absolute())) for file in files]
    sequences = [
        Sequence(_name(recording) + ending, recording, truth=own)
        for recording in (path.is_dir() and list(_recordings(path))) or [path]
        for ending, own in _truths(recording, truth).items()
    ]
    public = [sequence for sequence in sequences if not _is_withheld(sequence, path)]
    if public and len(public) < len(sequences):
        message = "%s: left out %d test sequences, whose ground truth is not public"
        _log.warning(message, path, len(sequences) - len(public))
    return public or sequences


def _truths(recording: Path, named: str | None) -> dict[str, str | None]:
    separate = {} if named else separate_truths(recording)
    return {ending: str(file.absolute()) for ending, file in separate.items()} or {"": named}


def _recordings(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """A folder with only frames or only ground truth counts, so that it is reported as broken."""
    children = sorted(folder.glob("[!.]*"), key=numeric_order)
    has_videos = any(child.suffix.lower() in VIDEO_SUFFIXES for child in children)
    has_truth = any((folder / name).is_file() for name in TRUTH_NAMES) or separate_truths(folder)
    if is_bag(folder) or (has_truth and (not has_videos or frame_files(folder))):
        yield folder
        return
    found: list[Path] = []
    for child in children:
        if child.is_dir() and real_path(child) not in above:
            below = list(_recordings(child, (*above, real_path(folder))))
            found += [] if child.name in FRAME_FOLDERS and below == [child] else below
        elif is_bag(child) or child.suffix.lower() in VIDEO_SUFFIXES:
            found.append(child)
    looks_like_one = frame_files(folder) or any(child.name in FRAME_FOLDERS for child in children)
    yield from found or ([folder] if looks_like_one else [])


def _is_withheld(sequence: Sequence, root: Path) -> bool:
    """The test sets of MOTChallenge, GOT-10k and TrackingNet have no boxes, or only the first."""
    if "test" not in (part.lower() for part in sequence.path.relative_to(root).parts):
        return False
    return not sequence.truth and all(map(_has_one_row, sequence.truth_candidates()))


def _has_one_row(place: str) -> bool:
    file = Path(place)
    return file.stat().st_size < _LONGEST_ROW_BYTES and b"\n" not in file.read_bytes().strip()


def _name(recording: Path) -> str:
    return sequence_folder(recording).absolute().name


def _long_name(sequence: Sequence) -> str:
    return str(sequence.path) + sequence.name.removeprefix(_name(sequence.path))
