"""The names of the network's two files, and where they are kept unless a folder is named."""

import os
from pathlib import Path

BACKBONE = "nanotrack_backbone.onnx"
HEAD = "nanotrack_head.onnx"


def default_folder() -> Path:
    """The folder in the user's cache that `kbf-tracker weights` fills."""
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache, "kbf_tracker", "nanotrack_v3")
