"""Libraries that only some commands need: without one, a ValueError gives its install command."""

from importlib.util import find_spec


def require_matplotlib() -> None:
    _require("matplotlib", "plots need Matplotlib")


def require_rosbags() -> None:
    _require("rosbags", "bags need the rosbags library")


def _require(library: str, reason: str) -> None:
    if find_spec(library) is None:
        raise ValueError(f"{reason}: run `pip install {library}`")
