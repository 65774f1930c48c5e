"""One loaded network serves all the trackers of a process."""

from functools import lru_cache

from kbf_tracker.core.networks.detector import Detector
from kbf_tracker.core.networks.embedder import Embedder
from kbf_tracker.core.networks.files import people_file
from kbf_tracker.core.networks.runtime import Runtime

_detector, _embedder = lru_cache(4)(Detector), lru_cache(4)(Embedder)


def load_detector(name: str, runtime: Runtime, classes: tuple[str, ...]) -> Detector | None:
    """From the file of this name, if there is a name, or a ValueError with the remedy."""
    return _detector(people_file(name), _located(runtime), classes) if name else None


def load_embedder(name: str, runtime: Runtime) -> Embedder | None:
    """As `load_detector`."""
    return _embedder(people_file(name), _located(runtime)) if name else None


def _located(runtime: Runtime) -> Runtime:
    return runtime._replace(folder=str(people_file("").path(runtime)))
