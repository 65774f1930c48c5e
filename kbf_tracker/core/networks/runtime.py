"""Where a network's file is, and how ONNX Runtime runs it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

_ONLY_FATAL_ERRORS = 4


class Runtime(NamedTuple):
    """`folder` holds the networks' files; if it is empty, the user's cache does."""

    folder: str
    threads: int
    providers: tuple[str, ...]


@dataclass(frozen=True)
class NetworkFile:
    """A file's `name` or path, the part of the cache that holds it, and what to do without it."""

    name: str
    cache: str
    remedy: str

    def path(self, runtime: Runtime) -> Path:
        try:
            folder = Path(runtime.folder or cache_folder(self.cache)).expanduser()
            return folder / Path(self.name).expanduser()
        except RuntimeError:
            place = Path(runtime.folder, self.name)
            raise ValueError(f"{place} is in nobody's home: give a full path") from None

    def session(self, runtime: Runtime, edit: Callable[[bytes], bytes] = bytes) -> Any:
        """An `onnxruntime.InferenceSession` of its content after an `edit`, or a ValueError."""
        onnxruntime, path = _library(runtime.providers), self.path(runtime)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.inter_op_num_threads = runtime.threads, 1
        options.log_severity_level = _ONLY_FATAL_ERRORS
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        try:
            content = edit(path.read_bytes())
        except OSError as error:
            raise ValueError(f"cannot read {path} ({error.strerror}): {self.remedy}") from None
        try:
            session = onnxruntime.InferenceSession(content, options, list(runtime.providers))
        except Exception:  # ONNX Runtime's errors have no base of their own.
            raise ValueError(f"{path} is cut off, or is no ONNX model: {self.remedy}") from None
        # ONNX Runtime falls back to the CPU if a provider's libraries or its device are missing.
        if idle := [own for own in runtime.providers if own not in session.get_providers()]:
            raise ValueError(
                f"ONNX Runtime could not start {idle[0]}: install its driver and libraries, or "
                "take it out of network.providers"
            )
        return session


def cache_folder(name: str) -> Path:
    """A folder in the user's cache, which `kbf-tracker weights` fills."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "kbf_tracker", name)


def _library(providers: tuple[str, ...]) -> Any:
    try:
        import onnxruntime
    except ImportError:
        raise ValueError(
            "the network needs ONNX Runtime: install the extra `network`, as docs/install.md says"
        ) from None
    available = onnxruntime.get_available_providers()
    if not providers or not set(providers) <= set(available):
        raise ValueError(
            f"parameter 'network.providers' cannot be {list(providers)}: this ONNX Runtime has "
            f"{', '.join(available)}; choose from those, or install a build such as onnxruntime-gpu"
        )
    return onnxruntime
