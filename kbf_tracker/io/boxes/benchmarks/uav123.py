"""UAV123 keeps frames in data_seq/SET/FILM and boxes in anno/SET. Long films are cut in parts."""

import re
from pathlib import Path

from kbf_tracker.io.boxes.cells import read_rows

_PART = re.compile(r"(?P<film>.+)_(?P<number>\d+)")
# A part starts on the last frame of the one before, except these, whose first frame is given here.
_AFTER_A_GAP = {"bird1_2": 774, "bird1_3": 1572, "uav1_3": 2472}
_DECLARED = r"'name',\s*'{}'[^)]*?'startFrame',\s*(\d+),\s*'endFrame',\s*(\d+)"


def annotation_folder(film: Path) -> Path | None:
    """Where the boxes of a folder of frames are, if it lies in this layout."""
    *root, data, subset, _ = ("", "", *film.absolute().parts)
    if data == "data_seq":
        return Path(*root, "anno", subset)
    return Path(*root, data, "anno") if subset == "data_seq" else None


def films_of(annotations: Path) -> dict[Path, Path]:
    """For a folder such as anno/UAV20L, each of its files with the folder of its frames."""
    above = annotations.absolute().parent
    if above.name != "anno":
        return {}
    films = {film.name: film for film in above.with_name("data_seq").glob("*/*")}
    names = {file: (file.stem, file.stem.rpartition("_")[0]) for file in annotations.glob("*.txt")}
    return {
        file: films[whole if whole in films else film]
        for file, (whole, film) in names.items()
        if whole in films or film in films
    }


def first_frame(truth: Path, rows: int, film: Path) -> int | None:
    """The frame, from zero, of the first of a file's rows. None if it is not of this benchmark."""
    if not annotation_folder(film) or "anno" not in truth.absolute().parts[-3:-1]:
        return None
    part = _PART.fullmatch(truth.stem)
    if not part or part["film"] != film.absolute().name:
        return 0
    declared = _declared_start(truth, rows)
    return (
        _start_of_part(truth, part["film"], int(part["number"])) if declared is None else declared
    )


def _declared_start(truth: Path, rows: int) -> int | None:
    """From the benchmark's own list of sequences, where it came along."""
    for listing in truth.absolute().parents[2].glob("configSeqs*.m"):
        text = listing.read_text(errors="replace")
        for first, last in re.findall(_DECLARED.format(re.escape(truth.stem)), text):
            if int(last) - int(first) + 1 == rows:
                return int(first) - 1
    return None


def _start_of_part(truth: Path, film: str, number: int) -> int:
    if number <= 1:
        return 0
    if start := _AFTER_A_GAP.get(f"{film}_{number}"):
        return start // 3 if "10fps" in "".join(truth.absolute().parts[-3:-1]) else start
    before = truth.with_stem(f"{film}_{number - 1}")
    if not before.exists():
        raise ValueError(f"{truth} starts where {before.name} ends: put that file beside it")
    return _start_of_part(truth, film, number - 1) + sum(1 for _ in read_rows(before)[1]) - 1
