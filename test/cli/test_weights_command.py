"""Every download here is from a server that the test starts on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from kbf_tracker.cli import main
from kbf_tracker.core.networks.files import BACKBONE, HEAD
from kbf_tracker.core.networks.runtime import cache_folder
from kbf_tracker.io.configuration import weights

CONTENTS = {BACKBONE: bytes(range(256)) * 600, HEAD: b"head" * 1000}
PEOPLE = {"yolox_nano_416x416.onnx": b"yolox", "person-reidentification-retail-0287.onnx": b"who"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.asked.append(name)
        if (body := self.server.files[name]) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", max(len(body), len((CONTENTS | PEOPLE)[name])))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    def small(file):
        body = (CONTENTS | PEOPLE)[file.name]
        return weights.WeightFile(file.name, len(body), hashlib.sha256(body).hexdigest())

    networks = [own._replace(files=tuple(map(small, own.files))) for own in weights.NETWORKS]
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked = CONTENTS | PEOPLE, []
        monkeypatch.setattr(weights, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(weights, "NETWORKS", networks)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_fills_the_cache_once_and_names_the_licence(server, tmp_path, capsys):
    assert main(["weights"]) == main(["weights"]) == 0
    assert held(tmp_path / "kbf_tracker/nanotrack_v3") == CONTENTS
    assert server.asked == [BACKBONE, HEAD]
    assert "Apache License 2.0" in capsys.readouterr().out


def test_each_preset_gets_its_own_networks_with_their_authors(server, tmp_path, capsys):
    assert main(["weights", "--config", "default"]) == 0 and not server.asked
    assert main(["weights", "--config", "people"]) == 0
    assert held(tmp_path / "kbf_tracker/people") == PEOPLE and server.asked == list(PEOPLE)
    said = capsys.readouterr().out
    assert "Megvii" in said and "Intel" in said and said.count("Apache License 2.0") == 2


def test_only_a_damaged_file_is_fetched_again_into_a_named_folder(server, tmp_path, capsys):
    (tmp_path / BACKBONE).write_bytes(CONTENTS[BACKBONE])
    (tmp_path / HEAD).write_bytes(CONTENTS[HEAD].upper())
    assert main(["weights", "--folder", str(tmp_path)]) == 0
    assert held(tmp_path) == CONTENTS
    assert server.asked == [HEAD]
    assert "network.folder" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (None, "Not Found"),
        (b"head", "ended after 4 of 4000 bytes"),
        (b"tail" * 1000, "wrong checksum"),
        (b"head" * 1001, "wrong checksum"),
    ],
    ids=["missing", "cut off", "changed", "too long"],
)
def test_a_bad_download_gets_one_line_and_leaves_nothing_half_written(server, capsys, body, cause):
    server.files[HEAD] = body
    assert main(["weights"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and "network.folder" in line
    assert held(cache_folder("nanotrack_v3")) == {BACKBONE: CONTENTS[BACKBONE]}


def test_ctrl_c_leaves_nothing_half_written(tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        weights.download(weights.NETWORKS[0], weights.NETWORKS[0].files[0], tmp_path, interrupt)
    assert held(tmp_path) == {}


def test_without_xdg_the_cache_is_in_the_home_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", "")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cache_folder("nanotrack_v3") == tmp_path / ".cache/kbf_tracker/nanotrack_v3"
