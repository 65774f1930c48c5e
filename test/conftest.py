import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from kbf_tracker.pipeline.threads import limit_threads

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
# As in the node: with more threads, some BLAS libraries round differently.
limit_threads()
# A shell starts background jobs deaf to Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("quick", deadline=None, derandomize=True, max_examples=30, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public sequences and bags, which the repository may not redistribute."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"the public data is not in {folder}")
    return folder


@pytest.fixture(scope="session")
def tiny_network(tmp_path_factory):
    """A folder with a small real network in place of NanoTrack's two files."""
    pytest.importorskip("onnx")
    pytest.importorskip("onnxruntime")
    from tiny_network import write_network

    return write_network(tmp_path_factory.mktemp("cache") / "kbf_tracker" / "nanotrack_v3")


@pytest.fixture(scope="session")
def people_networks(tiny_network):
    """The same for the two files of the preset `people`."""
    from tiny_people import write_people

    (folder := tiny_network.with_name("people")).mkdir()
    return write_people(folder)


@pytest.fixture
def cached_network(tiny_network, people_networks, monkeypatch):
    """Those networks in the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tiny_network.parents[1]))


@pytest.fixture
def counted(monkeypatch):
    """Given a class and a method's name, a list that grows with each call of that."""

    def count(kind, name):
        calls, method = [], getattr(kind, name)
        monkeypatch.setattr(kind, name, lambda *given: calls.append(1) or method(*given))
        return calls

    return count
