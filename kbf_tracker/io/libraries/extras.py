"""Libraries that only some commands need: without one, a ValueError gives its install command."""

import re
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec

_OLDEST_ROSBAGS = "0.11.9"


def require_dask() -> None:
    _require("distributed", "--cluster needs Dask")


def require_matplotlib() -> None:
    _require("matplotlib", "plots need Matplotlib")


def require_pyav() -> None:
    _require("av", "video needs PyAV, which apt has as python3-av")


def require_rosbags() -> None:
    _require("rosbags", "bags need the rosbags library")
    with suppress(metadata.PackageNotFoundError):
        if _release(installed := metadata.version("rosbags")) < _release(_OLDEST_ROSBAGS):
            raise ValueError(
                f"rosbags {installed} is too old, as bags need {_OLDEST_ROSBAGS} or later: "
                "run `pip install --upgrade rosbags`"
            )


def _require(library: str, reason: str) -> None:
    if find_spec(library) is None:
        raise ValueError(f"{reason}: run `pip install {library}`")


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
