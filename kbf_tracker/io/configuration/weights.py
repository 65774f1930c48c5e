"""Downloading NanoTrack v3 from its author's repository."""

import hashlib
from collections.abc import Callable, Iterator
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from kbf_tracker.core.cues.network.files import BACKBONE, HEAD
from kbf_tracker.io.files.atomic import replacing

_REPOSITORY = "HonglinChu/SiamTrackers"
_COMMIT = "248663fde6bf7c40190cf10ee396d5662919ecd3"
SOURCE = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/NanoTrack/models/nanotrackv3"
CREDIT = (
    f"NanoTrack v3 comes from {_REPOSITORY}, under the Apache License 2.0:\n"
    f"https://github.com/{_REPOSITORY}/blob/{_COMMIT}/NanoTrack/LICENSE"
)

_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 1 << 16


class WeightFile(NamedTuple):
    """A file as it is at the pinned commit."""

    name: str
    size: int
    sha256: str

    def is_at(self, path: Path) -> bool:
        """Whether `path` holds exactly this file."""
        if not path.is_file() or path.stat().st_size != self.size:
            return False
        return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


FILES = (
    WeightFile(
        BACKBONE, 1_431_635, "50be1320abf9384fd3479ea829f95e244cf3f3838190c5ab60c750fb8c1ce828"
    ),
    WeightFile(HEAD, 1_183_740, "75357903be3f4817c965af16cb5a11fd32b1467f597a408405a98635ac63f61d"),
)


def download(file: WeightFile, folder: Path, progress: Callable[[int], object]) -> None:
    """Put a file in `folder`, whole and checked or not at all. `progress` counts the bytes."""
    url = f"{SOURCE}/{file.name}"
    with replacing(folder / file.name) as draft:
        with draft.open("wb") as output:
            for chunk in _chunks(url):
                progress(output.write(chunk))
                if output.tell() > file.size:
                    break
        if (size := draft.stat().st_size) < file.size:
            raise _failure(url, f"it ended after {size} of {file.size} bytes")
        if not file.is_at(draft):
            raise _failure(url, "what arrived has the wrong checksum")


def _chunks(url: str) -> Iterator[bytes]:
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            while chunk := response.read(_CHUNK_BYTES):
                yield chunk
    except (OSError, HTTPException) as error:
        raise _failure(url, str(getattr(error, "reason", error)).strip()) from None


def _failure(url: str, reason: str) -> ValueError:
    return ValueError(
        f"cannot download {url}: {reason}; try again, or copy the files from another machine "
        "and name their folder as network.folder"
    )
