"""The presets' networks, and downloading them from the repositories that hold them."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from http.client import HTTPException
from pathlib import Path
from typing import Any, NamedTuple
from urllib.request import urlopen

from kbf_tracker.core.networks.files import BACKBONE, HEAD, NANOTRACK_CACHE, PEOPLE_CACHE
from kbf_tracker.io.files.atomic import replacing

HOST = "https://raw.githubusercontent.com"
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


class Network(NamedTuple):
    """Its `files` are in a `folder` of a repository on GitHub, and go to a part of the `cache`."""

    title: str
    repository: str
    commit: str
    folder: str
    cache: str
    files: tuple[WeightFile, ...]

    @property
    def credit(self) -> str:
        source = f"https://github.com/{self.repository}/tree/{self.commit}/{self.folder}"
        return f"{self.title}, under the Apache License 2.0:\n  {source}"


_COPIES = (
    "Kazuhito00/MOT-Tracking-by-Detection-Pipeline",
    "e50a76b8b430b778276e7fd04fd4cafd5d45eab2",
)
NETWORKS = (
    Network(
        "NanoTrack v3, by Honglin Chu",
        "HonglinChu/SiamTrackers",
        "248663fde6bf7c40190cf10ee396d5662919ecd3",
        "NanoTrack/models/nanotrackv3",
        NANOTRACK_CACHE,
        (
            WeightFile(
                BACKBONE,
                1_431_635,
                "50be1320abf9384fd3479ea829f95e244cf3f3838190c5ab60c750fb8c1ce828",
            ),
            WeightFile(
                HEAD, 1_183_740, "75357903be3f4817c965af16cb5a11fd32b1467f597a408405a98635ac63f61d"
            ),
        ),
    ),
    Network(
        "YOLOX-nano, by Megvii, in a third party's ONNX copy",
        *_COPIES,
        "Detector/yolox/model",
        PEOPLE_CACHE,
        (
            WeightFile(
                "yolox_nano_416x416.onnx",
                3_660_092,
                "695e750a5d5754bb5a8d5325643b59282191a7e7a564e435a415fd3c578eab14",
            ),
        ),
    ),
    Network(
        "person-reidentification-retail-0287, by Intel, in a third party's ONNX copy",
        *_COPIES,
        "Tracker/person_reid/model",
        PEOPLE_CACHE,
        (
            WeightFile(
                "person-reidentification-retail-0287.onnx",
                2_454_677,
                "f35a22885b93aa0c249d665b4cf5510d08ded92f814694c3c2fec0112b0d3a56",
            ),
        ),
    ),
)


def needed_by(parameters: Mapping[str, Any]) -> list[Network]:
    """Those that some parameters name. A user's own files are not among them."""
    names = {parameters.get("detection_model"), parameters.get("embedding_model")}
    names |= {HEAD} if "network" in parameters.get("cues", ()) else set()
    return [network for network in NETWORKS if any(file.name in names for file in network.files)]


def download(
    network: Network, file: WeightFile, folder: Path, progress: Callable[[int], object]
) -> None:
    """Put a file in `folder`, whole and checked or not at all. `progress` counts the bytes."""
    url = "/".join([HOST, network.repository, network.commit, network.folder, file.name])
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
