"""No output may replace an input or any part of one."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from kbf_tracker.io.bags.files import METADATA, is_bag, storage_kind
from kbf_tracker.io.files.atomic import check_writable, real_path
from kbf_tracker.io.files.frame_files import FRAME_FOLDERS, IMAGE_SUFFIXES

# What the public benchmarks keep beside a sequence's frames.
_ANNOTATION = re.compile(
    r"(groundtruth.*|gt|det|full_occlusion|out_of_view|nlp)\.(txt|csv)|seqinfo\.ini|.*\.label"
)
_SEQUENCE_FOLDERS = (".", *FRAME_FOLDERS, "gt", "det")


def guard_outputs(outputs: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Raise ValueError unless every output can be written with nothing lost. Call it first.

    `inputs` are all that the command reads: files, bags, and folders of frames. None and names
    that are no path, such as topics, are passed over. Links count as what they lead to.
    """
    read = [Path(name).expanduser() for name in inputs if name]
    taken = {real_path(path) for path in read}
    for output in outputs:
        if real_path(output) in taken:
            raise ValueError(f"cannot write {output}: this command also uses it; give another name")
        taken.add(real_path(output))
        if whole := _owner(output, read):
            raise ValueError(f"cannot write {output}: it belongs to {whole}; give another name")
        check_writable(output)


def _owner(output: Path, inputs: list[Path]) -> Path | None:
    """The input or the bag that writing this file would damage, if any."""
    target = real_path(output)
    folder, is_storage = target.parent, storage_kind(target) is not None
    if not target.exists():
        # A bag without metadata consists of whatever storage files lie in its folder.
        joins = is_storage and folder in map(real_path, inputs) and not (folder / METADATA).exists()
        return folder if joins and is_bag(folder) else None
    for whole in inputs:
        if any(part.exists() and part.samefile(target) for part in _parts(whole)):
            return whole
    return folder if is_storage and (folder / METADATA).exists() else None


def _parts(path: Path) -> Iterator[Path]:
    """The files of an input. Earlier results that lie in its folder are none of them."""
    yield path
    if not path.is_dir():
        return
    if is_bag(path):
        yield from (file for file in path.iterdir() if storage_kind(file) or file.name == METADATA)
    sequence = path.absolute().parent if path.absolute().name in FRAME_FOLDERS else path
    for name in _SEQUENCE_FOLDERS:
        for file in (sequence / name).glob("*"):
            if file.suffix.lower() in IMAGE_SUFFIXES or _ANNOTATION.fullmatch(file.name):
                yield file
