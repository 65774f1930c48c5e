"""Libraries that only some commands need."""

from importlib.util import find_spec


def require_matplotlib() -> None:
    """A ValueError with the install command, unless plots can be drawn."""
    if find_spec("matplotlib") is None:
        raise ValueError("plots need Matplotlib: run `pip install matplotlib`")
